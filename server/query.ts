import { encoderNamed, FORMAT_NAMES } from '../consumers/encoders/index.js';
import { listsWebp } from '../consumers/output/choose-encoder.js';
import type { EncodeOptions } from '../consumers/output/options.js';
import { checkOneOf } from '../src/connection/arguments.js';
import { messageOf } from '../src/protocol/errors.js';
import { isStrategy } from '../src/scaling/position.js';
import type { Fitting } from '../stores/variant.js';
import { badRequest } from './http-error.js';
import type { Settings } from './options.js';
import { checkSides, formatSize, parseFit, parsePosition, parseRate } from './values.js';

/** What a request asks for. Two requests with equal queries get the same picture. */
export interface Query {
  fit?: Fitting;
  /** Without it the answer is in the wire format. */
  encoding?: EncodeOptions;
  /** Bytes a second, to imitate a slow link. */
  rate?: number;
}

/** The parameter for each fit. */
const FITS = { fit: 'inside', cover: 'cover', contain: 'contain' } as const;
const FORMATS = ['auto', ...FORMAT_NAMES];

/** Throws a 400 that names the parameter which is wrong. Parameters that it does not know are left to caches. */
export function queryOf(request: Request, settings: Settings): Query {
  const parameters = new URL(request.url).searchParams;
  const encoding = encodingOf(parameters, request.headers.get('accept'));
  const rate = parse(parameters, 'rate', parseRate);
  return {
    fit: fitOf(parameters, settings, encoding !== undefined),
    encoding,
    // `sizes` is for a handler that strangers reach, and a low rate would let them hold a place for nothing.
    rate: settings.sizes ? undefined : rate,
  };
}

function encodingOf(parameters: URLSearchParams, accept: string | null): EncodeOptions | undefined {
  const format = parse(parameters, 'format', (text) => oneOf(text, FORMATS));
  if (format === undefined) return undefined;
  const quality = parse(parameters, 'quality', (text) => {
    if (!/^([1-9]\d?|100)$/.test(text)) throw new Error('It is a whole number from 1 to 100.');
    return Number(text);
  });
  // This is all that matters of an Accept header, so browsers that spell it differently share an ETag.
  if (format === 'auto') return { accept: listsWebp(accept) ? 'image/webp' : '', quality };
  return { format: encoderNamed(format)?.name, quality };
}

function fitOf(parameters: URLSearchParams, { sizes, maxSide }: Settings, isEncoded: boolean): Fitting | undefined {
  const [name, second] = (['fit', 'cover', 'contain'] as const).filter((each) => parameters.has(each));
  if (second) throw badRequest(`${name} and ${second} cannot go together`);
  // Only cover and contain enlarge.
  const fillsBox = name === 'cover' || name === 'contain';
  if (parameters.has('position') && !fillsBox) throw badRequest('position needs cover or contain');
  if (!name) return undefined;

  const box = parse(parameters, name, (text) => {
    const { width, height } = parseFit(text);
    if (fillsBox && !(width && height)) throw new Error('It needs both sides, such as 400x300.');
    if (sizes && !sizes.includes(formatSize({ width, height }))) throw new Error(`The sizes are ${sizes.join(', ')}.`);
    // The wire format has no longest side.
    if (fillsBox || isEncoded) checkSides({ width, height }, maxSide);
    return { width, height, fit: FITS[name] };
  });
  const position = parse(parameters, 'position', parsePosition);
  if (isStrategy(position) && name !== 'cover') throw badRequest(`position=${position} needs cover`);
  return { ...box, position };
}

function oneOf<T extends string>(text: string, allowed: readonly T[]): T {
  checkOneOf('It', text, allowed);
  return text as T;
}

function parse<T>(parameters: URLSearchParams, name: string, parser: (text: string) => T): T | undefined {
  const text = parameters.get(name);
  try {
    return text === null ? undefined : parser(text);
  } catch (error) {
    throw badRequest(`${name} is not valid. ${messageOf(error)}`);
  }
}

import type { OutputFormat } from '../consumers/encoders/encoder.js';
import { ENCODERS } from '../consumers/encoders/index.js';
import { type EncodeOptions, listsWebp } from '../consumers/output/options.js';
import { checkOneOf } from '../src/connection/arguments.js';
import { messageOf } from '../src/protocol/errors.js';
import { type ResizeOptions, shapeOf } from '../src/scaling/shape.js';
import { badRequest } from './http-error.js';
import type { Settings } from './options.js';
import { formatSize, parseFit, parseRate } from './values.js';

/** What a request asks for. Two requests with equal queries get the same picture. */
export interface Query {
  fit?: ResizeOptions;
  /** Without it the answer is in the wire format. */
  encoding?: EncodeOptions;
  /** Bytes a second, to imitate a slow link. */
  rate?: number;
}

/** The parameter for each fit. */
const FITS = { fit: 'inside', cover: 'cover', contain: 'contain' } as const;
const FORMATS = ['auto', ...ENCODERS.map(({ name }) => name)];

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
  const quality = parse(parameters, 'quality', (text) => {
    if (!/^([1-9]\d?|100)$/.test(text)) throw new Error('It is a whole number from 1 to 100.');
    return Number(text);
  });
  return parse(parameters, 'format', (format) => {
    checkOneOf('It', format, FORMATS);
    // All that matters of an Accept header, so that browsers which spell it differently share an ETag.
    if (format === 'auto') return { accept: listsWebp(accept) ? 'image/webp' : '', quality };
    return { format: format as OutputFormat, quality };
  });
}

function fitOf(
  parameters: URLSearchParams,
  { sizes, maxSide }: Settings,
  isEncoded: boolean,
): ResizeOptions | undefined {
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
    if ((fillsBox || isEncoded) && Math.max(width ?? 0, height ?? 0) > maxSide) {
      throw new Error(`A side can be at most ${maxSide}.`);
    }
    return { width, height, fit: FITS[name] };
  });
  const position = parse(parameters, 'position', (text) => {
    const position = text as ResizeOptions['position'];
    shapeOf({ ...box, position }, 'inside');
    return position;
  });
  return { ...box, position };
}

function parse<T>(parameters: URLSearchParams, name: string, parser: (text: string) => T): T | undefined {
  const text = parameters.get(name);
  try {
    return text === null ? undefined : parser(text);
  } catch (error) {
    throw badRequest(`${name} is not valid. ${messageOf(error)}`);
  }
}

import { encoderNamed, FORMAT_NAMES } from '../consumers/encoders/index.js';
import { imageTypesIn } from '../consumers/output/choose-encoder.js';
import type { EncodeOptions } from '../consumers/output/options.js';
import { checkOneOf } from '../src/connection/arguments.js';
import { messageOf } from '../src/protocol/errors.js';
import type { Operator } from '../src/protocol/producer.js';
import { isStrategy } from '../src/scaling/position.js';
import { type Fitting, planVariant } from '../stores/variant.js';
import type { AutoFormat } from './auto-format.js';
import { badRequest } from './http-error.js';
import type { Output, Settings } from './options.js';
import { checkSignature } from './signing.js';
import { checkSides, formatSize, parseFit, parsePosition, parseRate } from './values.js';

/** What a request asks for. */
export interface Query {
  operators: Operator[];
  /** Without it the answer is in the wire format. */
  encoding?: EncodeOptions;
  /** Where `Accept` chooses the format: those of `autoFormats` that it lists. That is all that matters of it. */
  auto?: AutoFormat[];
  /** Equal for two requests that get the same picture, given the same `auto`. */
  identity: unknown;
  /** When its signature runs out, in milliseconds since 1970. */
  expiresAt: number;
  /** Bytes a second, to imitate a slow link. */
  rate?: number;
}

/** The parameter for each fit. */
const FITS = { fit: 'inside', cover: 'cover', contain: 'contain' } as const;
const PARAMETERS = [...Object.keys(FITS), 'position', 'format', 'quality', 'rate'];
const FORMATS = ['auto', ...FORMAT_NAMES];

/** Throws a 403, or a 400 that names the parameter which is wrong. Parameters that it does not know are left to caches. */
export function queryOf(request: Request, path: string, settings: Settings): Query {
  const { variants, signingKeys, autoFormats, sizes, isGuarded } = settings;
  const parameters = new URL(request.url).searchParams;
  const expiresAt = signingKeys ? checkSignature(path, parameters, signingKeys) : Infinity;
  const accepted = imageTypesIn(request.headers.get('accept'));
  const isEncoded = isGuarded || parameters.has('format') || (request.method !== 'POST' && accepted.length > 0);
  const { operators, encoding, identity } = variants
    ? namedIn(parameters, variants)
    : speltIn(parameters, settings, isEncoded);
  // A low rate would let strangers hold a place for nothing.
  const rate = parse(parameters, 'rate', parseRate);
  const query = { operators, identity, expiresAt, rate: sizes || isGuarded ? undefined : rate };
  if (!isEncoded) return query;
  if (encoding.format) return { ...query, encoding };
  return {
    ...query,
    encoding: { ...encoding, accept: '' },
    auto: autoFormats.filter((format) => accepted.includes(format)),
  };
}

function namedIn(parameters: URLSearchParams, variants: Map<string, Output>): Output {
  const other = PARAMETERS.find((name) => parameters.has(name));
  if (other) throw badRequest(`${other} is not allowed: only variants are served`);
  const [name, second] = parameters.getAll('variant');
  const output = second === undefined && variants.get(name);
  if (!output) throw badRequest(`variant must be one of ${[...variants.keys()].join(', ')}`);
  return output;
}

function speltIn(parameters: URLSearchParams, settings: Settings, isEncoded: boolean): Output {
  const name = parse(parameters, 'format', (text) => oneOf(text, FORMATS));
  const quality = isEncoded ? parse(parameters, 'quality', parseQuality) : undefined;
  const variant = { ...fitOf(parameters, settings, isEncoded), format: encoderNamed(name)?.name, quality };
  return { ...planVariant(variant), identity: variant };
}

function parseQuality(text: string): number {
  if (!/^([1-9]\d?|100)$/.test(text)) throw new Error('It is a whole number from 1 to 100.');
  return Number(text);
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

import { encoderNamed } from '../consumers/encoders/index.js';
import type { EncodeOptions } from '../consumers/output/options.js';
import { checkEncodeOptions, ENCODE_OPTIONS } from '../consumers/output/options.js';
import { smartCrop } from '../consumers/sharp/smart-crop.js';
import { checkOneOf } from '../src/connection/arguments.js';
import { IllegalArgumentException } from '../src/connection/exceptions.js';
import { warnOfUnknownOptions } from '../src/connection/unknown-options.js';
import { resize } from '../src/operators/resize.js';
import { messageOf } from '../src/protocol/errors.js';
import type { Operator } from '../src/protocol/producer.js';
import { isStrategy } from '../src/scaling/position.js';
import type { ResizeOptions } from '../src/scaling/shape.js';
import { RESIZE_OPTIONS, shapeOf } from '../src/scaling/shape.js';

/**
 * One output of a service, with the options of `resize` and of `encodeImage`. Its `fit` is `inside` by default, and
 * without a size it keeps the image's own.
 */
export interface Variant extends Omit<ResizeOptions, 'position'>, Omit<EncodeOptions, 'background'> {
  /** As for `resize`. With `cover`, `attention` and `entropy` have sharp choose, on the reduced picture or first frame. */
  position?: ResizeOptions['position'] | 'attention' | 'entropy';
  /** Operators that follow the resize. */
  pipe?: readonly Operator[];
  /** A function cannot be hashed, so change this when `pipe` changes: it goes into the `ETag`. */
  version?: string | number;
}

/** The part of a variant that a query or a command's flags spell as a size and a position. */
export type Fitting = Pick<Variant, 'width' | 'height' | 'fit' | 'position'>;

/** What makes a variant. It serves any number of images. */
export interface VariantPlan {
  operators: Operator[];
  /** Only what is set. A format has the name that results give it: `jpeg`, not `jpg`. */
  encoding: EncodeOptions;
}

const OPTIONS = [...new Set([...RESIZE_OPTIONS, ...ENCODE_OPTIONS, 'pipe', 'version'])];

/** Throws `IllegalArgumentException`, with the name of the option that is wrong. */
export function planVariant(variant: Variant): VariantPlan {
  if (!isRecord(variant)) {
    throw new IllegalArgumentException(`A variant must be an object, such as { width: 800 }, not ${variant}`);
  }
  const { pipe = [], version = '' } = variant;
  if (!Array.isArray(pipe) || !pipe.every((operator) => typeof operator === 'function')) {
    throw new IllegalArgumentException('pipe must be a list of operators, such as [grayscale()]');
  }
  if (typeof version !== 'string' && !Number.isFinite(version)) {
    throw new IllegalArgumentException(`version must be a string or a number, not ${version}`);
  }
  warnOfUnknownOptions('A variant', variant, OPTIONS);
  const format = encoderNamed(variant.format)?.name ?? variant.format;
  const encoding: EncodeOptions = only(ENCODE_OPTIONS, { ...variant, format });
  checkEncodeOptions(encoding);
  return { operators: [...resizingOf(only(RESIZE_OPTIONS, variant)), ...pipe], encoding };
}

/** The plans by name. Throws `IllegalArgumentException`, with the name of the variant that is wrong. */
export function planVariants(variants: Record<string, Variant>): Map<string, VariantPlan> {
  if (!isRecord(variants)) {
    throw new IllegalArgumentException('variants must be an object of names, such as { small: { width: 400 } }');
  }
  return new Map(Object.entries(variants).map(([name, variant]) => [name, planNamed(name, variant)]));
}

function planNamed(name: string, variant: Variant): VariantPlan {
  try {
    if (!/^[\w-]+$/.test(name)) throw new Error('A name has only letters, digits, _ and -');
    if (name === 'original') throw new Error('That name is kept for the original');
    return planVariant(variant);
  } catch (error) {
    throw new IllegalArgumentException(`The variant "${name}" is not valid. ${messageOf(error)}`);
  }
}

function resizingOf({ fit = 'inside', position, ...options }: Variant): Operator[] {
  const { width, height, withoutEnlargement = false } = options;
  if (width === undefined && height === undefined && fit === 'inside' && position === undefined) {
    checkOneOf('withoutEnlargement', withoutEnlargement, [true, false]);
    return [];
  }
  if (!isStrategy(position)) return [resize({ ...options, fit, position })];
  const shape = shapeOf({ ...options, fit }, fit);
  if (fit !== 'cover') throw new IllegalArgumentException(`position ${position} needs the fit cover, not ${fit}`);
  // With one side, nothing is cut off.
  return [width && height ? smartCrop(shape, position) : resize({ ...options, fit })];
}

function isRecord(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function only<T extends object>(names: readonly string[], options: T): Partial<T> {
  const entries = Object.entries(options).filter(([name, value]) => names.includes(name) && value !== undefined);
  return Object.fromEntries(entries) as Partial<T>;
}

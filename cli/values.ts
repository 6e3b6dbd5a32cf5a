import { InvalidArgumentError } from 'commander';
import type { Size } from '../src/pixels/geometry.js';
import { defaultLimits, type Limits } from '../src/protocol/limits.js';

/** Bytes a second: `80000`, `500k`, `2.5M`. */
export function parseRate(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)([kmg]?)$/i.exec(text) ?? [];
  const rate = Number(amount) * 1000 ** ['', 'k', 'm', 'g'].indexOf(unit?.toLowerCase());
  if (rate >= 1) return rate;
  throw new InvalidArgumentError('A rate is bytes a second, such as 500k or 2M.');
}

/** `400x300`, `400x` or `x300`. */
export function parseFit(text: string): Partial<Size> {
  const [, width, height] = /^([1-9]\d{0,8})?x([1-9]\d{0,8})?$/i.exec(text) ?? [];
  if (width || height) return { width: Number(width) || undefined, height: Number(height) || undefined };
  throw new InvalidArgumentError('A size is width x height, such as 400x300; one side may be left out.');
}

export function integerParser(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(
      `It must be a whole number from ${min}${max < Number.MAX_SAFE_INTEGER ? ` to ${max}` : ' up'}.`,
    );
  };
}

/** One more `name=value` for the limits so far. */
export function parseLimit(text: string, limits: Partial<Limits> = {}): Partial<Limits> {
  const [name, value] = text.split('=');
  if (Object.hasOwn(defaultLimits, name) && value && Number(value) >= 0) return { ...limits, [name]: Number(value) };
  throw new InvalidArgumentError(`A limit is name=number, with one of ${Object.keys(defaultLimits).join(', ')}.`);
}

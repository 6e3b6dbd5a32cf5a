import { IllegalArgumentException } from './exceptions.js';

/** Throws `IllegalArgumentException` unless `value` is a whole number from `min` to `max`. */
export function checkInteger(name: string, value: number, min: number, max = Number.POSITIVE_INFINITY): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  const range = max === Number.POSITIVE_INFINITY ? `of at least ${min}` : `from ${min} to ${max}`;
  throw new IllegalArgumentException(`${name} must be a whole number ${range}, not ${value}`);
}

/** Throws `IllegalArgumentException` unless `value` is one of `allowed`. */
export function checkOneOf<T>(name: string, value: T, allowed: readonly T[]): void {
  if (allowed.includes(value)) return;
  throw new IllegalArgumentException(`${name} must be one of ${allowed.join(', ')}, not ${value}`);
}

/** Throws `IllegalArgumentException` unless `array` has `count` elements from `offset` on. */
export function checkSpan(array: ArrayLike<number>, offset: number, count: number): void {
  checkInteger('offset', offset, 0);
  if (offset + count <= array.length) return;
  throw new IllegalArgumentException(`An array of ${array.length} has no ${count} elements at offset ${offset}`);
}

/** Throws `IllegalArgumentException` unless `value` is a function. */
export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== 'function') throw new IllegalArgumentException(`${name} must be a function, not ${value}`);
}

import { InvalidArgumentError } from 'commander';
import { bytesIn } from '../server/values.js';
import { messageOf } from '../src/protocol/errors.js';
import { defaultLimits, type Limits } from '../src/protocol/limits.js';

/** Makes a parser's complaint a usage error. */
export function flagParser<T>(parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };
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
  const [, name = '', value = ''] = /^([^=]*)=(.*)$/.exec(text) ?? [];
  if (!Object.hasOwn(defaultLimits, name)) {
    throw new InvalidArgumentError(`A limit is name=number, with one of ${Object.keys(defaultLimits).join(', ')}.`);
  }
  const isBytes = name.endsWith('Bytes');
  const bytes = isBytes ? bytesIn(value) : undefined;
  const amount = bytes === undefined ? Number(value) : Math.round(bytes);
  if (value.trim() && amount >= 0) return { ...limits, [name]: amount };
  const expected = isBytes ? 'a number of bytes, such as 500000, 20MB or 64MiB' : 'a number, such as 1000 or 50e6';
  throw new InvalidArgumentError(`${name} must be ${expected}.`);
}

/** For a flag that may not be repeated. */
export function parseOnce(complaint: string): (text: string, earlier: string | undefined) => string {
  return (text, earlier) => {
    if (earlier === undefined) return text;
    throw new InvalidArgumentError(complaint);
  };
}

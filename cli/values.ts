import { InvalidArgumentError } from 'commander';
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
  const [name, value] = text.split('=');
  if (Object.hasOwn(defaultLimits, name) && value && Number(value) >= 0) return { ...limits, [name]: Number(value) };
  throw new InvalidArgumentError(`A limit is name=number, with one of ${Object.keys(defaultLimits).join(', ')}.`);
}

/** For a flag that may not be repeated. */
export function parseOnce(complaint: string): (text: string, earlier: string | undefined) => string {
  return (text, earlier) => {
    if (earlier === undefined) return text;
    throw new InvalidArgumentError(complaint);
  };
}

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
  const [, name = '', value = ''] = /^([^=]*)=(.*)$/.exec(text) ?? [];
  if (!Object.hasOwn(defaultLimits, name)) {
    throw new InvalidArgumentError(`A limit is name=number, with one of ${Object.keys(defaultLimits).join(', ')}.`);
  }
  const isBytes = name.endsWith('Bytes');
  const amount = (isBytes ? bytesWithUnit(value) : undefined) ?? Number(value);
  if (value.trim() && amount >= 0) return { ...limits, [name]: amount };
  const expected = isBytes ? 'a number of bytes, such as 500000, 20MB or 64MiB' : 'a number, such as 1000 or 50e6';
  throw new InvalidArgumentError(`${name} must be ${expected}.`);
}

/** `500k` and `20MB` count in thousands, as `--rate` does, and `64MiB` in 1024s. */
function bytesWithUnit(text: string): number | undefined {
  const [, amount, prefix, binary] = /^(\d*\.?\d+) ?(?:([kmgt])(i)?)?b?$/i.exec(text) ?? [];
  if (amount === undefined) return undefined;
  const power = prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0;
  return Math.round(Number(amount) * (binary ? 1024 : 1000) ** power);
}

/** For a flag that may not be repeated. */
export function parseOnce(complaint: string): (text: string, earlier: string | undefined) => string {
  return (text, earlier) => {
    if (earlier === undefined) return text;
    throw new InvalidArgumentError(complaint);
  };
}

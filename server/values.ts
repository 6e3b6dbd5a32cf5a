// Values as a query or a command line spells them.

import { IllegalArgumentException } from '../src/connection/exceptions.js';
import type { Size } from '../src/pixels/geometry.js';
import { POSITION_NAMES, STRATEGIES } from '../src/scaling/position.js';
import type { Fitting } from '../stores/variant.js';

/** `80000`; `500k` and `20MB`, which count in thousands; or `64MiB`, in 1024s. */
export function bytesIn(text: string): number | undefined {
  const [, amount, prefix, binary] = /^(\d*\.?\d+) ?(?:([kmgt])(i)?)?b?$/i.exec(text) ?? [];
  if (amount === undefined) return undefined;
  const power = prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0;
  return Number(amount) * (binary ? 1024 : 1000) ** power;
}

export function parseRate(text: string): number {
  const rate = bytesIn(text) ?? 0;
  if (rate >= 1) return rate;
  throw new IllegalArgumentException('A rate is bytes a second, such as 500k or 2MB.');
}

/** `400x300`, `400x`, `x300`, or `400` for a square. */
export function parseFit(text: string): Partial<Size> {
  const [, width, height] = /^([1-9]\d{0,8})?x([1-9]\d{0,8})?$/i.exec(text.replace(/^\d+$/, '$&x$&')) ?? [];
  if (width || height) return { width: Number(width) || undefined, height: Number(height) || undefined };
  throw new IllegalArgumentException(
    'A size is width x height, such as 400x300; one side may be left out, and one number is a square.',
  );
}

/** A name such as `top` or `attention`, or a focal point such as `0.3,0.2`. */
export function parsePosition(text: string): Fitting['position'] {
  const names = [...POSITION_NAMES, ...STRATEGIES];
  const [, x, y] = /^(\d+(?:\.\d+)?|\.\d+), ?(\d+(?:\.\d+)?|\.\d+)$/.exec(text)?.map(Number) ?? [];
  const position = x <= 1 && y <= 1 ? { x, y } : names.find((name) => name === text);
  if (position) return position;
  throw new IllegalArgumentException(
    `A position must be one of ${names.join(', ')}, or a focal point in shares from 0 to 1, such as 0.3,0.2.`,
  );
}

export function formatSize({ width, height }: Partial<Size>): string {
  return `${width ?? ''}x${height ?? ''}`;
}

export function checkSides(box: Partial<Size>, maxSide: number): Partial<Size> {
  if (Math.max(box.width ?? 0, box.height ?? 0) <= maxSide) return box;
  throw new IllegalArgumentException(`A side can be at most ${maxSide}.`);
}

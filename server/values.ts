// Values as a query or a command line spells them.

import { IllegalArgumentException } from '../src/connection/exceptions.js';
import type { Size } from '../src/pixels/geometry.js';

/** Bytes a second: `80000`, `500k`, `2.5M`. */
export function parseRate(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)([kmg]?)$/i.exec(text) ?? [];
  const rate = Number(amount) * 1000 ** ['', 'k', 'm', 'g'].indexOf(unit?.toLowerCase());
  if (rate >= 1) return rate;
  throw new IllegalArgumentException('A rate is bytes a second, such as 500k or 2M.');
}

/** `400x300`, `400x`, `x300`, or `400` for a square. */
export function parseFit(text: string): Partial<Size> {
  const [, width, height] = /^([1-9]\d{0,8})?x([1-9]\d{0,8})?$/i.exec(text.replace(/^\d+$/, '$&x$&')) ?? [];
  if (width || height) return { width: Number(width) || undefined, height: Number(height) || undefined };
  throw new IllegalArgumentException(
    'A size is width x height, such as 400x300; one side may be left out, and one number is a square.',
  );
}

export function formatSize({ width, height }: Partial<Size>): string {
  return `${width ?? ''}x${height ?? ''}`;
}

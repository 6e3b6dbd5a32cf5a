// Values as a query or a command line spells them.

import { IllegalArgumentException } from '../src/connection/exceptions.js';
import type { Size } from '../src/pixels/geometry.js';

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

export function formatSize({ width, height }: Partial<Size>): string {
  return `${width ?? ''}x${height ?? ''}`;
}

export function checkSides(box: Partial<Size>, maxSide: number): Partial<Size> {
  if (Math.max(box.width ?? 0, box.height ?? 0) <= maxSide) return box;
  throw new IllegalArgumentException(`A side can be at most ${maxSide}.`);
}

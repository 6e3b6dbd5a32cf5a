import type { Density } from '../protocol/metadata.js';

/** How many of a unit make an inch. */
export const PER_INCH = { inch: 1, centimetre: 2.54, metre: 0.0254 } as const;

/** JFIF holds no more. */
export const HIGHEST_DENSITY = 0xffff;

/** `undefined` without a unit, where the numbers are only an aspect ratio, and for absurd ones. */
export function densityOf(
  x: number | undefined,
  y: number | undefined,
  perInch: number | undefined,
): Density | undefined {
  if (!x || !y || !perInch) return undefined;
  const density = { x: tidy(x * perInch), y: tidy(y * perInch) };
  return [density.x, density.y].every((value) => value >= 1 && value <= HIGHEST_DENSITY) ? density : undefined;
}

/** Whole pixels per metre only come near a whole number per inch, which is what was meant. */
function tidy(value: number): number {
  return Math.abs(value - Math.round(value)) < PER_INCH.metre ? Math.round(value) : value;
}

/** As TIFF and XMP state it. */
export function fractionOf(value: number): [numerator: number, denominator: number] {
  return Number.isInteger(value) ? [value, 1] : [Math.round(1000 * value), 1000];
}

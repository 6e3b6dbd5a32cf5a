import { checkOneOf } from '../connection/arguments.js';
import { IllegalArgumentException } from '../connection/exceptions.js';
import { ImageError } from './errors.js';

/** What one production may cost. `Infinity` lifts a limit. */
export interface Limits {
  /** Width × height of the canvas. */
  maxPixels: number;
  /** Bytes read from the source. */
  maxBytes: number;
  maxFrames: number;
  /** Frames × canvas. */
  maxTotalPixels: number;
  /** Scans in a JPEG. */
  maxScans: number;
  /** Profiles, EXIF, text and the like, after inflation. */
  maxMetadataBytes: number;
  /** The longest wait for the source's next bytes. */
  idleTimeoutMs: number;
}

/** The limits that hold where the options name none. */
export const defaultLimits: Readonly<Limits> = Object.freeze({
  maxPixels: 16_383 ** 2,
  maxBytes: 2 ** 30,
  maxFrames: 100_000,
  maxTotalPixels: 2 ** 33,
  maxScans: 100,
  maxMetadataBytes: 64 * 2 ** 20,
  idleTimeoutMs: 60_000,
});

/** For events that have passed the limits of their source. */
export const NO_LIMITS = Object.fromEntries(
  Object.keys(defaultLimits).map((name) => [name, Number.POSITIVE_INFINITY]),
) as Record<keyof Limits, number>;

const UNITS = {
  maxPixels: 'pixels',
  maxBytes: 'bytes',
  maxFrames: 'frames',
  maxTotalPixels: 'pixels in all its frames',
  maxScans: 'scans',
  maxMetadataBytes: 'bytes of metadata',
} as const;

export function resolveLimits(overrides: Partial<Limits> = {}): Limits {
  const limits = { ...defaultLimits };
  for (const [name, value] of Object.entries(overrides)) {
    checkOneOf('The name of a limit', name, Object.keys(limits));
    if (value === undefined) continue;
    if (typeof value !== 'number' || !(value >= 0)) {
      throw new IllegalArgumentException(`limits.${name} must be a number of at least 0, not ${value}`);
    }
    limits[name as keyof Limits] = value;
  }
  return limits;
}

export function enforce(limits: Limits, name: keyof typeof UNITS, value: number): void {
  if (value <= limits[name]) return;
  const message = `The image has at least ${value} ${UNITS[name]}, over the limit of ${limits[name]} (limits.${name})`;
  throw new ImageError('LIMIT_EXCEEDED', message);
}

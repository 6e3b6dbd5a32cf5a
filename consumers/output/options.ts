import { checkInteger, checkOneOf } from '../../src/connection/arguments.js';
import { IllegalArgumentException } from '../../src/connection/exceptions.js';
import { warnOfUnknownOptions } from '../../src/connection/unknown-options.js';
import { HIGHEST_DENSITY } from '../../src/containers/density.js';
import type { Background } from '../../src/pixels/color.js';
import { colorOf } from '../../src/pixels/color.js';
import type { CodecOptions, OutputFormat } from '../encoders/encoder.js';
import { encoderNamed, FORMAT_NAMES } from '../encoders/index.js';

/** How an image is encoded. */
export interface EncodeOptions extends CodecOptions {
  /** Default: a path's extension, else what `accept` allows, else the source's format if it can be written, else `png`. */
  format?: OutputFormat | 'jpg' | 'tif';
  /** What a JPEG is flattened on. Default: white. */
  background?: Background;
  /** `false` takes the first frame. Default: true. */
  animated?: boolean;
  /**
   * `true` writes the source's EXIF, XMP, IPTC and density, without what is no longer true, such as a thumbnail.
   * `'rights'` keeps only the creator and the copyright. By default nothing is kept, not even GPS.
   */
  keepMetadata?: boolean | 'rights';
  /** The dots per inch to write in a JPEG, a PNG or a TIFF, and in any EXIF that is kept. From 1 to 65535. */
  density?: number;
  /** An `Accept` header. It picks WebP if that is listed, else JPEG, or PNG for transparency, or GIF for an animation. */
  accept?: string | null;
}

const SWITCHES = ['lossless', 'progressive', 'palette', 'animated'] as const;
export const ENCODE_OPTIONS = [
  'format',
  'quality',
  'effort',
  'chromaSubsampling',
  'background',
  'accept',
  'keepMetadata',
  'density',
  ...SWITCHES,
];

/** Throws `IllegalArgumentException`, with the name of the option that is wrong. */
export function checkEncodeOptions(options: EncodeOptions): void {
  if (typeof options !== 'object' || options === null) {
    throw new IllegalArgumentException(`The options must be an object, such as { format: 'webp' }, not ${options}`);
  }
  const { format, quality, effort, chromaSubsampling, background, accept, keepMetadata, density } = options;
  if (format !== undefined) checkOneOf('format', format, FORMAT_NAMES);
  if (quality !== undefined) checkInteger('quality', quality, 1, 100);
  if (effort !== undefined) checkInteger('effort', effort, ...(encoderNamed(format)?.efforts ?? ([0, 10] as const)));
  if (chromaSubsampling !== undefined) checkOneOf('chromaSubsampling', chromaSubsampling, ['4:2:0', '4:4:4']);
  if (background !== undefined) colorOf(background);
  if (typeof (accept ?? '') !== 'string') throw new IllegalArgumentException(`accept must be a string, not ${accept}`);
  if (keepMetadata !== undefined) checkOneOf('keepMetadata', keepMetadata, [true, false, 'rights']);
  if (density !== undefined) checkInteger('density', density, 1, HIGHEST_DENSITY);
  for (const name of SWITCHES) if (options[name] !== undefined) checkOneOf(name, options[name], [true, false]);
  warnOfUnknownOptions('An encoder', options, ENCODE_OPTIONS);
}

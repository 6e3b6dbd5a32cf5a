import type { ByteReader } from '../src/bytes/byte-reader.js';
import type { Size } from '../src/pixels/geometry.js';
import type { ImageEvent, InitEvent } from '../src/protocol/events.js';
import type { Limits } from '../src/protocol/limits.js';
import type { MetadataNotes } from '../src/protocol/metadata.js';
import type { Scaling, Sizing } from '../src/scaling/scaling.js';

/** How `fit` or the consumers' demand reduces an image, before its orientation is applied. */
export interface FitTarget {
  /** The header of the reduced image. */
  init: InitEvent;
  /** What it fits inside. */
  box: Size;
}

/** @internal How the stored image is scaled, before it is turned. */
export interface Reduction {
  /** The header of the scaled image. */
  init: InitEvent;
  scaling: Scaling;
  /** What makes sharp give that size. */
  sizing: Sizing;
}

/** What a format knows of the production that it decodes for. */
export interface DecodeContext {
  /** Aborts when the production ends. */
  readonly signal: AbortSignal;
  readonly limits: Readonly<Limits>;
  readonly page: number;
  /** Whether `info.orientation` will be applied, and so is worth waiting for. */
  readonly autoOrient: boolean;
  /** Whether passes are wanted while the source is slow. It may turn false with `fitOf`, or once `init` is out. */
  readonly previews: boolean;
  /** @internal */
  readonly jpegDecoder?: 'streaming' | 'sharp';
  /** @internal Where a format leaves what `readMetadata` gives. */
  readonly metadata?: MetadataNotes;
  /** Call it before keeping or skipping metadata. Throws when the sum passes `limits.maxMetadataBytes`. */
  countMetadata(bytes: number): void;
  /**
   * Tells whether the image with this header will be reduced, by `fit` or on its consumers' demand. A format that can decode to a smaller size cheaply
   * may then yield `fit.init` and pixels of that size. For any other, the producer does the scaling.
   */
  fitOf(init: InitEvent): Promise<FitTarget | undefined>;
}

/** A file format. The built-in ones and plug-ins have this same shape. */
export interface ImageFormat {
  readonly name: string;
  /** Sees the first 32 bytes, or all of a shorter file. `'maybe'` asks for more, up to 64 KiB. */
  matches(head: Uint8Array): boolean | 'maybe';
  /**
   * Reads from the first byte, and yields `init` and then the pixels as they are stored. The producer checks the
   * events, and applies the limits, the orientation and `fit`. Anything thrown but an `ImageError` is `CORRUPT`.
   */
  decode(reader: ByteReader, context: DecodeContext): AsyncIterable<ImageEvent>;
}

/** @internal The producer's own `fitOf`. */
export type FitOf = (init: InitEvent, anySize?: boolean) => Promise<FitTarget | Reduction | undefined>;

/** @internal `fitOf` for the built-in formats, which can also make a size that no box gives. */
export async function reductionOf(context: DecodeContext, init: InitEvent): Promise<Reduction | undefined> {
  const target = await (context.fitOf as FitOf)(init, true);
  return target && 'scaling' in target ? target : undefined;
}

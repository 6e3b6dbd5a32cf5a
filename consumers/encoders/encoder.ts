import type { Color } from '../../src/pixels/color.js';
import type { Pixels } from '../../src/pixels/pixels.js';
import type { InitEvent } from '../../src/protocol/events.js';
import type { KeptMetadata } from './metadata/kept.js';
import type { Clock, Moment } from './moments.js';

/** What `writeImage` and its kin can write. `png` takes an animation's first frame, and `apng` all of them. */
export type OutputFormat = 'jpeg' | 'png' | 'apng' | 'webp' | 'gif' | 'avif' | 'tiff';

/** The settings of the codecs, as in sharp and with its defaults. A format ignores those that it lacks. */
export interface CodecOptions {
  /** From 1 to 100. As in sharp, it gives a PNG a palette. It makes a TIFF lossy. */
  quality?: number;
  /** For WebP and AVIF. */
  lossless?: boolean;
  /** More is slower and smaller: 0 to 6 for WebP, 0 to 9 for AVIF, and 1 to 10 for GIF and for a PNG's palette. */
  effort?: number;
  /** For a still JPEG, PNG or GIF. It is then encoded only when all pixels have come. */
  progressive?: boolean;
  /** For JPEG and AVIF. */
  chromaSubsampling?: '4:2:0' | '4:4:4';
  /** Reduces a still PNG to 256 colours. */
  palette?: boolean;
}

/** What an encoder knows of any image. */
export interface Subject {
  init: InitEvent;
  options: CodecOptions;
  /** For a format without alpha. */
  background: Color;
  /** What to write. It is final for a still once its first rows have come, and for an animation after its last frame. */
  metadata(): KeptMetadata;
  warn(message: string): void;
  signal: AbortSignal;
}

/**
 * The next bytes of a file. A format that states its length first begins with a `head` that holds the place, and ends
 * with another of the same length that takes it.
 */
export type Part = Uint8Array | { head: Uint8Array };

/** A file format to write. It pulls pixels as it needs them, which is its backpressure. */
export interface Encoder {
  readonly name: OutputFormat;
  /** The first is the one that new names get. */
  readonly extensions: readonly string[];
  readonly maxSide: number;
  readonly efforts?: readonly [least: number, most: number];
  /** Throws if the header shows that these options cannot hold the image. */
  checkHeader?(init: InitEvent, options: CodecOptions): void;
  /** `rows` are finished, and come from the top. */
  encodeStill(subject: Subject, rows: AsyncIterable<Pixels>): AsyncIterable<Part>;
  readonly animation?: {
    readonly clock: Clock;
    /** Whether the `head` has the metadata, and so grows if the source has some after its frames. */
    readonly hasMetadataInHead?: boolean;
    /** There are at least two frames in the source. Their durations suit the clock. */
    encode(subject: Subject, frames: AsyncIterable<Moment>): AsyncIterable<Part>;
  };
}

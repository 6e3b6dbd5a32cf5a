import { copyOf } from '../pixels/pixels.js';

/** A file's metadata, as it is stored there. */
export interface Metadata {
  exif?: Uint8Array;
  xmp?: Uint8Array;
  icc?: Uint8Array;
}

/** The metadata that a format has met so far. It travels beside the events, from producer to producer. */
export class MetadataNotes {
  readonly found: Metadata = {};
  /** Whether the pixels get the file's orientation. */
  readonly isUpright: boolean;
  /** Whether some may come after the header. */
  mayGrow = false;

  constructor(isUpright: boolean) {
    this.isUpright = isUpright;
  }

  /** The first of a kind counts. It is copied, so that it does not keep the whole file in memory. */
  note(kind: keyof Metadata, bytes: Uint8Array | undefined): void {
    if (bytes?.length) this.found[kind] ??= copyOf(bytes);
  }

  expectMore(): void {
    this.mayGrow = true;
  }
}

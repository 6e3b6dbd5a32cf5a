/** Pixels per inch. */
export interface Density {
  x: number;
  y: number;
}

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
  /** Photoshop's image resources, which hold IPTC. A JPEG may have them in several pieces. */
  readonly resources: Uint8Array[] = [];
  /** What the container itself states, apart from EXIF. */
  density: Density | undefined;
  /** A TIFF has no EXIF block, but the same fields among its own. This is a block made of those. */
  tiffFields: Uint8Array | undefined;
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

  noteResources(bytes: Uint8Array): void {
    this.resources.push(copyOf(bytes));
  }

  noteDensity(density: Density | undefined): void {
    this.density ??= density;
  }

  expectMore(): void {
    this.mayGrow = true;
  }
}

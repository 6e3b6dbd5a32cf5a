import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { spells, viewOf } from '../../../src/bytes/bytes.js';
import {
  Block,
  colorTableBytes,
  Extension,
  HAS_COLOR_TABLE,
  INTERLACED,
  LOOP_APPLICATION,
} from '../../../src/containers/gif.js';
import type { Size } from '../../../src/pixels/geometry.js';
import { grayRamp, padPalette } from '../../../src/pixels/pixels.js';
import type { FramePlan } from '../../../src/stages/compositor.js';
import type { DecodeContext } from '../../format.js';
import { SubBlocks } from './sub-blocks.js';

// Section numbers are those of the GIF89a specification.

/** By disposal method. Some encoders write 4 for 3, and browsers take it so. */
const DISPOSALS = ['keep', 'keep', 'clear', 'restore', 'restore'] as const;

export interface Screen extends Size {
  palette: Uint32Array | undefined;
}

export interface GifFrame extends FramePlan {
  palette: Uint32Array;
  bitDepth: number;
  interlaced: boolean;
  transparentIndex: number | undefined;
}

type GraphicControl = Pick<GifFrame, 'dispose' | 'duration' | 'transparentIndex'>;

/** Reads the blocks between the images' data. */
export class BlockReader {
  /** Plays, from the first looping extension. */
  loop: number | undefined;
  /** Why the blocks ended, if not with a trailer. */
  fault: string | undefined;
  readonly #reader: ByteReader;
  readonly #context: DecodeContext;

  constructor(reader: ByteReader, context: DecodeContext) {
    this.#reader = reader;
    this.#context = context;
  }

  /** §17 to §19 */
  async readScreen(): Promise<Screen> {
    const view = viewOf(await this.#reader.read(13));
    return {
      width: view.getUint16(6, true),
      height: view.getUint16(8, true),
      palette: await this.#readColorTable(view.getUint8(10)),
    };
  }

  /** Reads up to the next image's data. `undefined` when there is no other image. */
  async readFrame(screen: Screen): Promise<GifFrame | undefined> {
    let control: GraphicControl = { dispose: 'keep', duration: 0, transparentIndex: undefined };
    // Only a file that ends right after an image may have lost nothing but its trailer.
    const [first] = (await this.#reader.request(1)) ? this.#reader.take(1) : [];
    for (let block = first; block !== Block.trailer; [block] = await this.#reader.read(1)) {
      if (block === Block.image) return this.#readImageDescriptor(screen, control);
      if (block === Block.extension) {
        control = (await this.#readExtension()) ?? control;
      } else if (block !== Block.padding || !(await this.#reader.request(1))) {
        this.fault = 'The GIF has no trailer';
        break;
      }
    }
    return undefined;
  }

  /** §20 */
  async #readImageDescriptor(screen: Screen, control: GraphicControl): Promise<GifFrame> {
    const view = viewOf(await this.#reader.read(9));
    const [x, y, width, height] = [0, 2, 4, 6].map((at) => view.getUint16(at, true));
    const flags = view.getUint8(8);
    let palette = (await this.#readColorTable(flags)) ?? screen.palette ?? grayRamp(1);
    const bitDepth = Math.log2(palette.length);
    const { transparentIndex } = control;
    if (transparentIndex !== undefined) {
      palette = transparentIndex < palette.length ? palette.slice() : padPalette(palette);
      palette[transparentIndex] &= ~0xff;
    }
    return {
      ...control,
      rect: { x, y, width, height },
      blend: true,
      palette,
      bitDepth,
      interlaced: (flags & INTERLACED) !== 0,
    };
  }

  async #readColorTable(flags: number): Promise<Uint32Array | undefined> {
    if (!(flags & HAS_COLOR_TABLE)) return undefined;
    const palette = new Uint32Array(colorTableBytes(flags) / 3);
    const rgb = await this.#reader.read(3 * palette.length);
    return palette.map((_, i) => (rgb[3 * i] << 24) | (rgb[3 * i + 1] << 16) | (rgb[3 * i + 2] << 8) | 0xff);
  }

  /** §23 and §26. Comments and plain text are passed over, as in browsers. */
  async #readExtension(): Promise<GraphicControl | undefined> {
    const [label] = await this.#reader.read(1);
    const blocks = new SubBlocks(this.#reader);
    const head = await blocks.next();
    this.#context.countMetadata(2 + (head?.length ?? 0));
    if (label === Extension.application && head && (spells(head, LOOP_APPLICATION) || spells(head, 'ANIMEXTS1.0'))) {
      const data = await blocks.next();
      const repeats = data?.[0] === 1 && data.length >= 3 ? viewOf(data).getUint16(1, true) : undefined;
      if (repeats !== undefined) this.loop ??= repeats === 0 ? 0 : repeats + 1;
    }
    await blocks.skip(this.#context.countMetadata);
    if (label !== Extension.graphicControl || !head || head.length < 4) return undefined;
    return {
      dispose: DISPOSALS[(head[0] >>> 2) & 7] ?? 'keep',
      duration: 10 * viewOf(head).getUint16(1, true),
      transparentIndex: head[0] & 1 ? head[3] : undefined,
    };
  }
}

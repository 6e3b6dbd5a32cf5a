import { mapAhead } from '../../../src/async/map-ahead.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { concat } from '../../../src/bytes/bytes.js';
import type { Box } from '../../../src/containers/boxes.js';
import type { Item, Meta } from '../../../src/containers/heif.js';
import { directPixels, type Pixels } from '../../../src/pixels/pixels.js';
import { unless } from '../../../src/protocol/errors.js';
import { type ImageEvent, warning } from '../../../src/protocol/events.js';
import type { DecodeContext } from '../../format.js';
import type { Conversion } from '../conversion.js';
import { ItemReader, startOf } from './item-reader.js';
import type { Layout, Tile } from './layout.js';
import { metadataItemsOf, noteMetadata } from './metadata.js';
import { decodeTile, tilesInFlight } from './pool.js';
import { COLOR_ID, type CodedImage, tileFile } from './tile-file.js';

/** A coded picture is a whole number of blocks of up to this side, so it may be larger than it shows. */
const BLOCK_SIDE = 64;

export interface Coding {
  nclx: Box | undefined;
  deep: boolean;
  conversion: Conversion | undefined;
}

/** Reads a HEIC's data once, front to back: its tiles, and the metadata that lies around and between them. */
export class TileSource {
  readonly #reader: ByteReader;
  readonly #context: DecodeContext;
  readonly #picture: Item;
  readonly #layout: Layout;
  readonly #coding: Coding;
  readonly #items: ItemReader;
  readonly #metadata: Item[];
  #lacksMetadata = false;

  constructor(reader: ByteReader, context: DecodeContext, meta: Meta, layout: Layout, coding: Coding) {
    this.#reader = reader;
    this.#context = context;
    this.#picture = meta.primary;
    this.#layout = layout;
    this.#coding = coding;
    this.#metadata = metadataItemsOf(meta);
    this.#items = new ItemReader(reader, [...this.#metadata, ...layout.tiles.flatMap(itemsOf)]);
  }

  /** For before `init`, which does not wait for metadata. */
  async readMetadataAtHand(): Promise<void> {
    await this.#readMetadata(
      ({ store, extents }) =>
        Boolean(store) || extents.every(({ end }) => end <= this.#reader.position + this.#reader.buffered),
    );
    if (this.#metadata.length > 0) this.#context.metadata?.expectMore();
  }

  /** In the order of the layout, a few at a time. */
  tiles(libheif: string): AsyncIterable<Pixels> {
    const { signal, limits } = this.#context;
    const [{ isPremultiplied }, { deep, conversion }] = [this.#layout, this.#coding];
    return mapAhead(this.#files(), tilesInFlight(), async ([tile, file]) => {
      const { width, height } = tile;
      const maxPixels = tile.color ? (width + BLOCK_SIDE) * (height + BLOCK_SIDE) : Math.min(limits.maxPixels, 2 ** 32);
      const itemId = tile.color ? COLOR_ID : this.#picture.id;
      const job = { file, itemId, width, height, deep, conversion, isPremultiplied, maxPixels };
      return directPixels(tile, await decodeTile(libheif, job, signal));
    });
  }

  /** What else a phone stores, such as a depth map or a video, is part of the file, and no warning. */
  async *finish(): AsyncGenerator<ImageEvent> {
    await this.#readMetadata(() => true);
    if (this.#lacksMetadata) yield warning('The HEIC lacks the metadata that it declares');
    while (await this.#reader.request(1).catch(unless('TIMEOUT'))) this.#reader.take();
  }

  async *#files(): AsyncGenerator<[Tile, Uint8Array<ArrayBuffer>]> {
    for (const tile of this.#layout.tiles) {
      const { color, alpha } = tile;
      await this.#readMetadata((item) => !color || startOf(item) < startOf(color));
      if (!color) yield [tile, concat([await this.#items.read(WHOLE_FILE)])];
      else
        yield [
          tile,
          tileFile(await this.#codedImage(color, this.#coding.nclx), alpha && (await this.#codedImage(alpha))),
        ];
    }
  }

  async #codedImage(item: Item, nclx?: Box): Promise<CodedImage> {
    const own = ['hvcC', 'ispe'].map((type) => item.properties.find((box) => box.type === type));
    const properties = [...own, nclx].filter((box) => box !== undefined);
    return { properties, data: await this.#items.read(item) };
  }

  async #readMetadata(isDue: (item: Item) => boolean): Promise<void> {
    while (this.#metadata.length > 0 && isDue(this.#metadata[0])) {
      const [item] = this.#metadata.splice(0, 1);
      const bytes = await this.#items.read(item).catch(unless('TRUNCATED', 'CORRUPT'));
      if (bytes) noteMetadata(item, bytes, this.#context);
      else this.#lacksMetadata = true;
    }
  }
}

const WHOLE_FILE: Item = {
  id: 0,
  type: 'file',
  isHidden: false,
  description: '',
  properties: [],
  references: new Map(),
  extents: [{ start: 0, end: Number.POSITIVE_INFINITY }],
};

function itemsOf({ color = WHOLE_FILE, alpha }: Tile): Item[] {
  return alpha ? [color, alpha] : [color];
}

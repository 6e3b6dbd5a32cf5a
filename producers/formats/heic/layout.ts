// Which coded images make the primary one, and where each lies. Section numbers are those of ISO 23008-12.
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { Fields } from '../../../src/containers/boxes.js';
import { type Item, type Meta, propertyOf } from '../../../src/containers/heif.js';
import { describeSize, intersection, type Rect, type Size, sameSize, wholeOf } from '../../../src/pixels/geometry.js';
import { turnFor, turnSize } from '../../../src/pixels/orientation.js';
import { corrupt, unsupported } from '../../../src/protocol/errors.js';
import { refuseUnknownEssentials } from './essentials.js';
import { peekItem } from './item-reader.js';
import { isTransform, type View, viewOfItem } from './view.js';

const MOST_TILES = 8192;
const MOST_DERIVATIONS = 8;
const ALPHA = /^.{4}urn:mpeg:((hevc|avc):2015:auxid:1|mpegB:cicp:systems:auxiliary:alpha)(\0|$)/s;

/** Its rectangle is on the coded image, and may run past the edge. */
export interface Tile extends Rect {
  /** Without an item, the tile is what libheif makes of the whole file. */
  color?: Item;
  alpha?: Item;
}

export interface Layout extends View {
  /** The tiles that show, row by row. */
  tiles: Tile[];
  /** The first coded image, which speaks for all. */
  coded: Item;
  hasAlpha: boolean;
  isPremultiplied: boolean;
}

export async function layoutOf(reader: ByteReader, meta: Meta): Promise<Layout> {
  const { primary } = meta;
  const coded = firstCodedImage(primary);
  const alphas = alphasOf(meta);
  const alpha = alphas.get(primary);
  const images = [primary, ...(primary.references.get('dimg') ?? [])];
  refuseUnknownEssentials([primary, ...images.flatMap((image) => alphas.get(image) ?? [])]);
  const hasAlpha = alphas.has(primary) || alphas.has(coded);
  const isPremultiplied = hasAlpha && (primary.references.has('prem') || coded.references.has('prem'));
  const colors = await tilesOf(reader, primary);
  const view = viewOfItem(primary, colors?.size ?? sizeOf(primary));
  const masks = alpha ? (await tilesOf(reader, alpha))?.tiles : colors?.tiles.map(() => undefined);

  // An overlay, or alpha that is cut in another way, is rare enough to be left to libheif.
  if (!colors || masks?.length !== colors.tiles.length || (masks[0] && !sameSize(masks[0], colors.tiles[0]))) {
    const crop = wholeOf(turnSize(view.crop, view.turn));
    return { crop, turn: turnFor(1), tiles: [crop], coded, hasAlpha, isPremultiplied };
  }
  const tiles = colors.tiles.map((tile, i) => ({ ...tile, alpha: masks[i]?.color ?? alphas.get(tile.color) }));
  return { ...view, tiles: tiles.filter((tile) => intersection(tile, view.crop)), coded, hasAlpha, isPremultiplied };
}

function firstCodedImage(primary: Item): Item {
  let item = primary;
  for (let depth = 0; item.type !== 'hvc1'; depth++) {
    if (!['grid', 'iden', 'iovl'].includes(item.type)) {
      throw unsupported(`The file is a HEIF image that is coded as ${JSON.stringify(item.type)}, and not as HEVC`);
    }
    const input = item.references.get('dimg')?.[0];
    if (!input) throw corrupt(`The HEIC's ${item.type} image is made of no other image`);
    if (depth === MOST_DERIVATIONS) throw corrupt(`The HEIC's images are nested more than ${MOST_DERIVATIONS} deep`);
    item = input;
  }
  return item;
}

/** Each image's alpha plane. Depth maps and gain maps are auxiliary images too (§6.5.8). */
function alphasOf({ items }: Meta): Map<Item, Item> {
  const planes = items.filter((item) =>
    ALPHA.test(String.fromCharCode(...(propertyOf(item, 'auxC')?.bytes().subarray(0, 64) ?? []))),
  );
  return new Map(
    planes.flatMap((alpha) => (alpha.references.get('auxl') ?? []).map((image) => [image, alpha] as const)),
  );
}

/** §6.5.3 */
function sizeOf(item: Item): Size {
  const fields = propertyOf(item, 'ispe');
  fields?.versionAndFlags();
  const [width, height] = [fields?.unsigned(4), fields?.unsigned(4)];
  if (!width || !height) throw corrupt('An image of the HEIC states no size');
  return { width, height };
}

/** For a single coded image, or a grid of plain ones (§6.6.2.3). */
async function tilesOf(
  reader: ByteReader,
  item: Item,
): Promise<{ size: Size; tiles: (Tile & { color: Item })[] } | undefined> {
  if (item.type === 'hvc1') return { size: sizeOf(item), tiles: [{ ...wholeOf(sizeOf(item)), color: item }] };
  const inputs = item.references.get('dimg') ?? [];
  if (inputs.length > MOST_TILES)
    throw corrupt(`The HEIC has ${inputs.length} tiles, and at most ${MOST_TILES} are read`);
  if (item.type !== 'grid' || inputs.some(({ type, properties }) => type !== 'hvc1' || properties.some(isTransform))) {
    return undefined;
  }
  const fields = new Fields({ type: 'grid', body: await peekItem(reader, item) });
  const sideBytes = fields.unsigned(2) & 1 ? 4 : 2;
  const [rows, columns] = [fields.unsigned(1) + 1, fields.unsigned(1) + 1];
  const size = { width: fields.unsigned(sideBytes), height: fields.unsigned(sideBytes) };
  if (size.width === 0 || size.height === 0) throw corrupt(`The HEIC's grid states a size of ${describeSize(size)}`);
  if (inputs.length !== rows * columns)
    throw corrupt(`The HEIC's grid of ${columns}×${rows} has ${inputs.length} tiles`);
  const { width, height } = sizeOf(inputs[0]);
  if (inputs.some((input) => !sameSize(sizeOf(input), { width, height })))
    throw corrupt("The HEIC's tiles differ in size");
  if (columns * width < size.width || rows * height < size.height) {
    throw corrupt(`The HEIC's tiles do not cover its ${describeSize(size)} pixels`);
  }
  const tiles = inputs.map((color, i) => ({
    x: (i % columns) * width,
    y: Math.floor(i / columns) * height,
    width,
    height,
    color,
  }));
  return { size, tiles };
}

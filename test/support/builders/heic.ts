// Typed, since the benchmark builds its photo with it.
type Part = Uint8Array | string | number[];

const join = (...parts: Part[]): Buffer =>
  Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : Buffer.from(part))));
const words = (...values: number[]): number[] => values.flatMap((value) => [(value >>> 8) & 0xff, value & 0xff]);
const longs = (...values: number[]): number[] => values.flatMap((value) => words(value >>> 16, value));

export const box = (type: string, ...parts: Part[]): Buffer => join(longs(8 + join(...parts).length), type, ...parts);
const fullBox = (type: string, version: number, ...parts: Part[]): Buffer => box(type, [version, 0, 0, 0], ...parts);

export const FILE_TYPE = box('ftyp', 'heic\0\0\0\0mif1heic');
export const size = (width: number, height: number): Buffer => fullBox('ispe', 0, longs(width, height));
export const turn = (quarters: number): Buffer => box('irot', [quarters]);
export const mirror = (axis: number): Buffer => box('imir', [axis]);
export const crop = (width: number, height: number, right = 0, down = 0): Buffer =>
  box('clap', longs(width, 1, height, 1, right, 1, down, 1));
export const profile = (icc: Uint8Array): Buffer => box('colr', 'prof', icc);
export const nclx = (primaries: number, transfer: number): Buffer =>
  box('colr', 'nclx', words(primaries, transfer, 6), [0x80]);
export const auxiliary = (urn: string): Buffer => fullBox('auxC', 0, urn, [0]);
export const ALPHA = auxiliary('urn:mpeg:hevc:2015:auxid:1');

export interface Item {
  /** Four letters, and after them a name and a media type, if any. */
  type: string;
  data: Uint8Array;
  hidden?: boolean;
  /** All are marked as essential, except those that are in `optional` too. */
  properties?: Buffer[];
  optional?: Buffer[];
  references?: Record<string, Item[]>;
}

/** The image in a file of heif-enc's, or an AVIF of sharp's, that has only one. */
export function tileOf(file: Buffer, ...properties: Buffer[]): Item {
  const find = (type: string): Buffer => {
    const at = file.indexOf(type) - 4;
    return file.subarray(at, at + file.readUInt32BE(at));
  };
  const [type, configuration] = file.includes('ftypavif') ? ['av01', 'av1C'] : ['hvc1', 'hvcC'];
  return { type, data: find('mdat').subarray(8), properties: [find(configuration), find('ispe'), ...properties] };
}

export function grid(tiles: Item[], columns: number, width: number, height: number, ...properties: Buffer[]): Item {
  const data = join([0, 0, tiles.length / columns - 1, columns - 1], words(width, height));
  return { type: 'grid', data, properties: [size(width, height), ...properties], references: { dimg: tiles } };
}

/** The items' data lies in the order of `items`. */
export function heic(primary: Item, items: Item[], { metaLast = false, alternatives = [] as Item[] } = {}): Buffer {
  const idOf = (item: Item): number => items.indexOf(item) + 1;
  const properties = [...new Set(items.flatMap((item) => item.properties ?? []).map((each) => each.toString('hex')))];
  const metaOf = (start: number): Buffer => {
    let end = start;
    const locations = items.map((item) => {
      end += item.data.length;
      return join(words(idOf(item), 0, 1), longs(end - item.data.length, item.data.length));
    });
    const references = items.flatMap((item) =>
      Object.entries(item.references ?? {}).map(([type, to]) =>
        box(type, words(idOf(item), to.length, ...to.map(idOf))),
      ),
    );
    const associations = items.map((item) => {
      const own = (item.properties ?? []).map(
        (each) => (item.optional?.includes(each) ? 1 : 0x81) + properties.indexOf(each.toString('hex')),
      );
      return join(words(idOf(item)), [own.length], own);
    });
    return fullBox(
      'meta',
      0,
      fullBox('hdlr', 0, longs(0), 'pict', new Uint8Array(13)),
      fullBox('pitm', 0, words(idOf(primary))),
      fullBox(
        'iinf',
        0,
        words(items.length),
        ...items.map((item) => box('infe', [2, 0, 0, item.hidden ? 1 : 0], words(idOf(item), 0), item.type, [0])),
      ),
      fullBox('iloc', 0, words(0x4400, items.length), ...locations),
      fullBox('iref', 0, ...references),
      alternatives.length > 0
        ? box('grpl', fullBox('altr', 0, longs(999, alternatives.length, ...alternatives.map(idOf))))
        : [],
      box(
        'iprp',
        box('ipco', Buffer.from(properties.join(''), 'hex')),
        fullBox('ipma', 0, longs(items.length), ...associations),
      ),
    );
  };
  const data = box('mdat', ...items.map((item) => item.data));
  const start = FILE_TYPE.length + 8;
  return metaLast ? join(FILE_TYPE, data, metaOf(start)) : join(FILE_TYPE, metaOf(start + metaOf(0).length), data);
}

export function avifOfSeveral(files: Buffer[]): Buffer {
  const items = files.map((file) => tileOf(file));
  return join(box('ftyp', 'avif\0\0\0\0mif1avif'), heic(items[0], items).subarray(FILE_TYPE.length));
}

/** A grid as a phone writes it, whose tiles are those of `files` in turn. */
export function tiledHeic(
  files: Buffer[],
  tileSide: number,
  width: number,
  height: number,
  ...properties: Buffer[]
): Buffer {
  const [columns, rows] = [Math.ceil(width / tileSide), Math.ceil(height / tileSide)];
  const tiles = Array.from({ length: columns * rows }, (_, i) => tileOf(files[i % files.length]));
  const primary = grid(tiles, columns, width, height, ...properties);
  return heic(primary, [primary, ...tiles]);
}

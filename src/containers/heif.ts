// The items that the `meta` box of a HEIC or an AVIF describes. Section numbers are those of ISO 14496-12.
import { NO_BYTES, spells } from '../bytes/bytes.js';
import { corrupt } from '../protocol/errors.js';
import { type Box, boxesOf, Fields } from './boxes.js';

const MOST_EXTENTS = 100_000;

/** Some of an item's bytes. `end` is infinite if they run to the end. */
export interface Extent {
  start: number;
  end: number;
}

export interface Property extends Box {
  /** Whether a reader that does not know it must not show the item. */
  isEssential: boolean;
}

export interface Item {
  id: number;
  type: string;
  isHidden: boolean;
  /** What follows the type: a name, and for a `mime` item its media type. */
  description: string;
  /** In order, which matters to those that transform. */
  properties: Property[];
  /** The items that this one refers to, by the type of the reference. */
  references: Map<string, Item[]>;
  extents: Extent[];
  /** What the extents lie in, if that is not the file. */
  store?: Uint8Array;
}

export interface Meta {
  primary: Item;
  items: Item[];
  /** Each group holds versions of one picture, of which a reader shows one. */
  alternatives: Item[][];
}

type Items = Map<number, Item>;

export function parseMeta(body: Uint8Array): Meta {
  const boxes = boxesOf(body.subarray(4));
  const find = (type: string): Box | undefined => boxes.find((box) => box.type === type);
  const required = (type: string): Box => {
    const box = find(type);
    if (!box) throw corrupt(`The file has no ${type} box`);
    return box;
  };
  const items = parseItemInfo(required('iinf'));
  addLocations(items, required('iloc'), find('idat')?.body ?? NO_BYTES);
  addProperties(items, required('iprp'));
  const references = find('iref');
  if (references) addReferences(items, references);

  const fields = new Fields(required('pitm'));
  const primary = items.get(fields.unsigned(fields.versionAndFlags().version === 0 ? 2 : 4));
  if (!primary) throw corrupt('The primary image of the file is not among its items');
  return { primary, items: [...items.values()], alternatives: alternativesIn(find('grpl'), items) };
}

export function propertyOf(item: Item, type: string): Fields | undefined {
  const box = item.properties.find((each) => each.type === type);
  return box && new Fields(box);
}

/** An iPhone may tag only the tiles, so the first of `items` that has a tag counts (§12.1.5). */
export function colorTagsOf(items: Item[]): { nclx?: Box; icc?: Uint8Array } {
  const tags = items.flatMap(({ properties }) => properties.filter(({ type }) => type === 'colr'));
  return {
    nclx: tags.find(({ body }) => spells(body, 'nclx')),
    icc: tags.find(({ body }) => spells(body, 'prof') || spells(body, 'rICC'))?.body.subarray(4),
  };
}

/** The items with a reference of `type` to `target`. */
export function referrersOf({ items }: Meta, type: string, target: Item): Item[] {
  return items.filter((item) => item.references.get(type)?.includes(target));
}

/** §8.11.6 */
function parseItemInfo(box: Box): Items {
  const list = new Fields(box);
  list.unsigned(list.versionAndFlags().version === 0 ? 2 : 4);
  const items: Items = new Map();
  for (const entry of boxesOf(list.bytes())) {
    const fields = new Fields(entry);
    const { version, flags } = fields.versionAndFlags();
    if (entry.type !== 'infe' || version < 2) continue;
    const id = fields.unsigned(version === 2 ? 2 : 4);
    fields.unsigned(2); // Its protection.
    const [type, description] = [fields.fourCC(), Buffer.from(fields.bytes()).toString('latin1')];
    items.set(id, {
      id,
      type,
      isHidden: Boolean(flags & 1),
      description,
      properties: [],
      references: new Map(),
      extents: [],
    });
  }
  return items;
}

/** §8.11.3 */
function addLocations(items: Items, box: Box, itemData: Uint8Array): void {
  const fields = new Fields(box);
  const { version } = fields.versionAndFlags();
  const sizes = fields.unsigned(2);
  const [offsetBytes, lengthBytes, baseBytes] = [12, 8, 4].map((shift) => (sizes >>> shift) & 15);
  const [indexBytes, idBytes] = [version > 0 ? sizes & 15 : 0, version < 2 ? 2 : 4];
  for (let left = fields.unsigned(idBytes), total = 0; left > 0; left--) {
    const item = items.get(fields.unsigned(idBytes));
    const method = version > 0 ? fields.unsigned(2) & 15 : 0;
    const [otherFile, base, count] = [fields.unsigned(2), fields.unsigned(baseBytes), fields.unsigned(2)];
    total += count;
    if (total > MOST_EXTENTS) throw corrupt(`The file's items are in more than ${MOST_EXTENTS} pieces`);
    const extents = Array.from({ length: count }, () => {
      fields.unsigned(indexBytes);
      const start = base + fields.unsigned(offsetBytes);
      return { start, end: start + (fields.unsigned(lengthBytes) || Number.POSITIVE_INFINITY) };
    });
    if (item && method < 2 && !otherFile) Object.assign(item, { extents, store: method === 1 ? itemData : undefined });
  }
}

/** §8.11.14 */
function addProperties(items: Items, box: Box): void {
  const boxes = boxesOf(box.body);
  const properties = boxesOf(boxes.find(({ type }) => type === 'ipco')?.body ?? NO_BYTES);
  for (const associations of boxes.filter(({ type }) => type === 'ipma')) {
    const fields = new Fields(associations);
    const { version, flags } = fields.versionAndFlags();
    const [indexBytes, essentialBit] = flags & 1 ? [2, 0x8000] : [1, 0x80];
    const nextProperty = (): Property[] => {
      const index = fields.unsigned(indexBytes);
      const property = properties[(index & ~essentialBit) - 1];
      return property ? [{ ...property, isEssential: index >= essentialBit }] : [];
    };
    for (let left = fields.unsigned(4); left > 0; left--) {
      const item = items.get(fields.unsigned(version === 0 ? 2 : 4));
      const own = Array.from({ length: fields.unsigned(1) }, nextProperty).flat();
      if (item) item.properties = own;
    }
  }
}

/** §8.11.12 */
function addReferences(items: Items, box: Box): void {
  const list = new Fields(box);
  const idBytes = list.versionAndFlags().version === 0 ? 2 : 4;
  for (const reference of boxesOf(list.bytes())) {
    const fields = new Fields(reference);
    const from = items.get(fields.unsigned(idBytes));
    const targets = Array.from({ length: fields.unsigned(2) }, () => items.get(fields.unsigned(idBytes)));
    from?.references.set(
      reference.type,
      targets.filter((target) => target !== undefined),
    );
  }
}

/** §8.18.3 */
function alternativesIn(list: Box | undefined, items: Items): Item[][] {
  const groups = boxesOf(list?.body ?? NO_BYTES).filter(({ type }) => type === 'altr');
  return groups.map((group) => {
    const fields = new Fields(group);
    fields.bytes(8); // Its version, flags and number.
    const members: (Item | undefined)[] = [];
    for (let left = fields.unsigned(4); left > 0; left--) members.push(items.get(fields.unsigned(4)));
    return members.filter((item) => item !== undefined);
  });
}

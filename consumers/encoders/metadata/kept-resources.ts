import { concat } from '../../../src/bytes/bytes.js';
import { type Dataset, datasetsIn, type Resource, ResourceId, resourcesIn } from '../../../src/containers/photoshop.js';

/** The character set and the two records' versions, which say how to read the rest. */
const FRAMING = ['1:0', '1:90', '2:0'];
/** The by-line and the copyright notice. */
const RIGHTS = ['2:80', '2:116'];
/** The file format, a rasterized caption, the colour components, the orientation, and a preview. */
const OF_THE_FILE = ['1:20', '1:22', '2:125', '2:130', '2:131', '2:200', '2:201', '2:202'];
/** The later records describe and hold pixels. */
const APPLICATION_RECORD = 2;

/** The other resources are Photoshop's state for the old pixels: thumbnails, paths, guides, copies of EXIF and XMP. */
export function keptResources(block: Uint8Array, onlyRights: boolean): Resource[] {
  const wanted: number[] = Object.values(ResourceId);
  const kept = new Map<number, Resource>();
  for (const { id, data } of resourcesIn(block)) {
    if (!wanted.includes(id) || kept.has(id)) continue;
    const rest = id === ResourceId.iptc ? keptIptc(data, onlyRights) : data;
    if (rest) kept.set(id, { id, data: rest });
  }
  return [...kept.values()];
}

function keptIptc(iptc: Uint8Array, onlyRights: boolean): Uint8Array | undefined {
  const isAmong = (names: string[], { record, number }: Dataset): boolean => names.includes(`${record}:${number}`);
  const kept = [...datasetsIn(iptc)].filter((dataset) =>
    onlyRights
      ? isAmong(FRAMING, dataset) || isAmong(RIGHTS, dataset)
      : dataset.record <= APPLICATION_RECORD && !isAmong(OF_THE_FILE, dataset),
  );
  return kept.every((dataset) => isAmong(FRAMING, dataset)) ? undefined : concat(kept.map(({ bytes }) => bytes));
}

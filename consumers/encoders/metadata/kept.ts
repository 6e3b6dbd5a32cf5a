import { concat } from '../../../src/bytes/bytes.js';
import { densityIn, exifTags, isLittleEndianExif, setDensity } from '../../../src/containers/exif.js';
import type { Resource } from '../../../src/containers/photoshop.js';
import { encodeTags } from '../../../src/containers/tags.js';
import { parseXml } from '../../../src/containers/xml.js';
import type { InitEvent } from '../../../src/protocol/events.js';
import type { Density, MetadataNotes } from '../../../src/protocol/metadata.js';
import { keptExif } from './kept-exif.js';
import { keptResources } from './kept-resources.js';
import { keptXmp, textOfXmp } from './kept-xmp.js';

/** What a new file is to say, as far as its format can. */
export interface KeptMetadata {
  /** Without a prefix. */
  exif?: Uint8Array;
  xmp?: Uint8Array;
  /** IPTC, and Photoshop's two notes on copyright. */
  resources?: Resource[];
  density?: Density;
}

/** From here on, an orientation exchanges width and height. */
const FIRST_TRANSPOSED = 5;

/** `notes` is `undefined` if nothing of the source is to be kept. */
export function keptMetadata(
  notes: MetadataNotes | undefined,
  { width, height, info }: InitEvent,
  options: { keepMetadata?: boolean | 'rights'; density?: number },
  warn: (message: string) => void,
): KeptMetadata {
  const asked = options.density === undefined ? undefined : { x: options.density, y: options.density };
  if (!notes) return { density: asked };

  const { exif = notes.tiffFields, xmp } = notes.found;
  const tags = exif && exifTags(exif);
  const nodes = xmp && parseXml(textOfXmp(xmp));
  // What cannot be read cannot be cleared of thumbnails.
  if (exif && !tags) warn('The EXIF data is damaged, and was left out');
  if (xmp && !nodes) warn('The XMP data is damaged, and was left out');

  const onlyRights = options.keepMetadata === 'rights';
  // As in libvips, EXIF wins over the container.
  const stored = onlyRights ? undefined : ((tags && densityIn(tags)) ?? notes.density);
  const isTurned = notes.isUpright && info.orientation >= FIRST_TRANSPOSED;
  const density = asked ?? (stored && isTurned ? { x: stored.y, y: stored.x } : stored);
  const target = { width, height, orientation: notes.isUpright ? 1 : info.orientation, density, onlyRights };

  const fields = tags && keptExif(tags, target);
  if (fields && asked) setDensity(fields, asked);
  const resources = keptResources(concat(notes.resources), onlyRights);
  return {
    exif: exif && fields && encodeTags(fields, isLittleEndianExif(exif)),
    xmp: nodes && keptXmp(nodes, target),
    resources: resources.length > 0 ? resources : undefined,
    density,
  };
}

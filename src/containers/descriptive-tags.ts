import { spells } from '../bytes/bytes.js';
import { PNG_SIGNATURE } from './png.js';
import type { Tags } from './tags.js';

/** Tags, and ranges of them, that are about the stored pixels or point into the file that had them. */
const OF_THE_FILE: [first: number, last?: number][] = [
  [0x00fe, 0x00ff], // Subfile types
  [0x0102, 0x010a], // Depth, compression and colour model
  [0x0111], // Strips
  [0x0115, 0x0119],
  [0x011c],
  [0x0120, 0x0125], // Free space, grey response and fax coding
  [0x0129], // Page number
  [0x012d], // Transfer function
  [0x013d, 0x0212], // Predictor, primaries, palette, tiles, further images, samples, a thumbnail, chroma
  [0x0214], // Reference black and white
  [0x02bc], // XMP, which like IPTC, Photoshop's resources and the profile is handled on its own
  [0x1001, 0x1002], // The size of a related image
  [0x5000, 0x5113], // Windows' thumbnail
  [0x83bb],
  [0x8649],
  [0x8773],
  [0x830e], // GeoTIFF's mapping of pixels to places
  [0x8482],
  [0x85d8],
  [0x8897], // Xiaomi's motion photo
  [0x9102], // Compressed bits per pixel
  [0x9214], // Subject area
  [0x927c], // The maker note, with previews and offsets in a layout that only its maker knows
  [0x935c], // Photoshop's layers
  [0xa005], // The interoperability directory, which names a colour space
  [0xa20e, 0xa210], // Pixels per unit of the sensor
  [0xa214], // Subject location
  [0xa500], // Gamma
  [0xc612, 0xcdff], // DNG's raw data, colours, previews and depth
  [0xea1c, 0xea1d], // Padding, and how far it moved the maker note
];

const PICTURE_SIGNATURES = ['\xff\xd8\xff', PNG_SIGNATURE];
/** A shorter value is numbers, which may spell a signature by chance. */
const SMALLEST_PICTURE_BYTES = 64;

/** The fields that still mean something beside other pixels. */
export function descriptiveTags(tags: Tags): Tags {
  const kept: Tags = new Map();
  for (const [tag, value] of tags) {
    if (OF_THE_FILE.some(([first, last = first]) => tag >= first && tag <= last)) continue;
    if (value instanceof Map) kept.set(tag, descriptiveTags(value));
    else if (!holdsPicture(value.bytes)) kept.set(tag, value);
  }
  return kept;
}

/** Makers put previews under private tags too, at times after a header of their own. */
function holdsPicture(bytes: Uint8Array): boolean {
  if (bytes.length < SMALLEST_PICTURE_BYTES) return false;
  return PICTURE_SIGNATURES.some((signature) => {
    for (let at = bytes.indexOf(signature.charCodeAt(0)); at >= 0; at = bytes.indexOf(bytes[at], at + 1)) {
      if (spells(bytes, signature, at)) return true;
    }
    return false;
  });
}

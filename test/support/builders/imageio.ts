import { bytes, little, noise, uint16, uint32 } from './pictures.js';

/** Debian's libtwelvemonkeys-java, unless `IMAGEIO_JARS` names another folder. */
export const CLASS_PATH = [
  'common-lang',
  'common-io',
  'common-image',
  'imageio-core',
  'imageio-metadata',
  'imageio-psd',
  'imageio-tga',
  'imageio-pnm',
  'imageio-bmp',
  'imageio-pcx',
  'imageio-icns',
].map((name) => `${process.env.IMAGEIO_JARS ?? '/usr/share/java'}/${name}.jar`);

/** A bottom-up TGA of random pixels with alpha, and what they are in RGBA. */
export function tga(width, height, seed = 1) {
  const rgba = noise(width * height * 4, seed);
  const stored = rgba.map(
    (_, i) => rgba[(height - 1 - 2 * Math.floor(i / 4 / width)) * width * 4 + (i & 1 ? i : i ^ 2)],
  );
  return { rgba, file: bytes([0, 0, 2], Array(9).fill(0), little(width, 2), little(height, 2), [32, 8], stored) };
}

const [RESOLUTION, PROFILE] = [1005, 1039];
const PSD_MODES = { 1: 1, 3: 3, 4: 4 };
const resource = (id, body) =>
  bytes('8BIM', uint16(id), [0, 0], uint32(body.length), body, Buffer.alloc(body.length % 2));

/** A flat PSD with one plane of grey, three of RGB or four of CMYK. */
export function psdWithProfile(profile, width, height, depth, ...planes) {
  const resources = bytes(resource(RESOLUTION, Array(16).fill(1)), profile ? resource(PROFILE, profile) : []);
  return bytes(
    '8BPS',
    uint16(1),
    Array(6).fill(0),
    uint16(planes.length),
    uint32(height),
    uint32(width),
    uint16(depth),
    uint16(PSD_MODES[planes.length]),
    bytes(uint32(0), uint32(resources.length), resources),
    bytes(uint32(0), uint16(0)),
    ...planes,
  );
}

export const psd = (...args) => psdWithProfile(undefined, ...args);

/** An ICC profile for grey, whose curve is a power. */
export function gammaProfile(gamma) {
  const d50 = bytes(uint32(0xf6d6), uint32(0x10000), uint32(0xd32d));
  const header = Buffer.alloc(128);
  bytes(uint32(192), uint32(0), [2, 0x10, 0, 0], 'mntrGRAYXYZ ', Buffer.alloc(12), 'acsp').copy(header);
  d50.copy(header, 68);
  const table = bytes(uint32(2), 'wtpt', uint32(156), uint32(20), 'kTRC', uint32(176), uint32(14));
  return bytes(header, table, 'XYZ ', uint32(0), d50, 'curv', uint32(0), uint32(1), uint16(gamma * 256), [0, 0]);
}

/** A PCX of 8 bits whose rows are each one run of a level. Without a palette, it says that it is grey. */
export function pcx(width, levels, palette) {
  const header = Buffer.alloc(128);
  bytes([10, 5, 1, 8], little(0, 4), little(width - 1, 2), little(levels.length - 1, 2)).copy(header);
  bytes([1], little(width, 2), little(palette ? 1 : 2, 2)).copy(header, 65);
  return bytes(header, ...levels.map((level) => [0xc0 + width, level]), palette ? bytes([12], palette) : []);
}

/** An ICNS of `[type, body]` entries, after a table of contents if asked. */
export function icns(entries, { contents = false } = {}) {
  const headOf = ([type, body]) => bytes(type, uint32(8 + body.length));
  const all = contents ? [['TOC ', bytes(...entries.map(headOf))], ...entries] : entries;
  const body = bytes(...all.flatMap((entry) => [headOf(entry), entry[1]]));
  return bytes(headOf(['icns', body]), body);
}

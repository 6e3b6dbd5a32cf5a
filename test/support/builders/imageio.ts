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
].map((name) => `${process.env.IMAGEIO_JARS ?? '/usr/share/java'}/${name}.jar`);

/** A bottom-up TGA of random pixels with alpha, and what they are in RGBA. */
export function tga(width, height, seed = 1) {
  const rgba = noise(width * height * 4, seed);
  const stored = rgba.map(
    (_, i) => rgba[(height - 1 - 2 * Math.floor(i / 4 / width)) * width * 4 + (i & 1 ? i : i ^ 2)],
  );
  return { rgba, file: bytes([0, 0, 2], Array(9).fill(0), little(width, 2), little(height, 2), [32, 8], stored) };
}

const RESOLUTION = 1005;

/** A flat PSD with one plane of grey or three of RGB. */
export const psd = (width, height, depth, ...planes) =>
  bytes(
    '8BPS',
    uint16(1),
    Array(6).fill(0),
    uint16(planes.length),
    uint32(height),
    uint32(width),
    uint16(depth),
    uint16(planes.length > 1 ? 3 : 1),
    bytes(uint32(0), uint32(28), '8BIM', uint16(RESOLUTION), [0, 0], uint32(16), Array(16).fill(1)),
    bytes(uint32(0), uint16(0)),
    ...planes,
  );

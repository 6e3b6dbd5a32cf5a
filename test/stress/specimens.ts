import { deflateSync, gzipSync } from 'node:zlib';
import { ImageProducer, toResponse } from 'rasterflow';
import sharp from 'sharp';
import { apngAnimation, gifAnimation, webpAnimation } from '../support/builders/animations.js';
import { BMP_KINDS, bmp } from '../support/builders/bmp.js';
import { crop, nclx, tiledHeic, turn } from '../support/builders/heic.js';
import { jpeg } from '../support/builders/jpeg.js';
import { jpegVariant } from '../support/builders/jpeg-variants.js';
import { displayP3, picture } from '../support/builders/pictures.js';
import { PNG_KINDS, png, profileChunk } from '../support/builders/png.js';
import { oldStyleLzw, tiff } from '../support/builders/tiff.js';
import { heicFile } from '../support/heic/files.js';

const size = { width: 37, height: 29 };
const frames = [
  { ...size, transparent: true, interlaced: true },
  { x: 4, y: 2, width: 20, height: 9, blend: true, dispose: 'restore' },
  { x: 10, y: 10, width: 5, height: 15, dispose: 'clear', transparent: true },
];
const encoded = (encode, channels = 3) => encode(picture(size.width, size.height, channels)).toBuffer();
const animated = async (build, options) => (await build({ ...size, frames, ...options })).file;
const wireOf = async (file, compress) =>
  Buffer.from(await toResponse(new ImageProducer(file), { compress }).arrayBuffer());

/** Large enough to be reduced twelve times. */
const variants = (...kinds) => kinds.map((kind, seed) => jpegVariant({ width: 99, height: 61, seed, ...kind }));

const ramp = (x, y) => [9 * x, 11 * y, 200 - x];
const tagged = (image) =>
  image
    .withMetadata({ orientation: 6 })
    .withExifMerge({ IFD0: { Make: 'Camera' }, IFD3: { GPSLatitudeRef: 'N' } })
    .withXmp('<x:xmpmeta xmlns:x="adobe:ns:meta/" tiff:Orientation="6"/>');
const drawing =
  '<?xml version="1.0"?><!-- c --><svg xmlns="http://www.w3.org/2000/svg" width="37" height="29"><circle r="20" fill="red"/></svg>';

/** Small valid files of every kind that is parsed, by format. */
export const SPECIMENS = {
  jpeg: [
    jpeg(size),
    jpeg({ ...size, sampling: '4:2:2', restartInterval: 2, orientation: 6 }),
    jpeg({ ...size, sampling: 'gray' }),
    await encoded((image) => image.jpeg({ progressive: true })),
    await encoded((image) => image.withIccProfile('p3').jpeg()),
    await sharp(jpeg(size)).withGainMap().jpeg().toBuffer(),
  ],
  'sequential jpeg': variants(
    { codes: 'long' },
    { layout: '4:2:2', codes: 'skewed', strength: 'finest', restartInterval: 3 },
    { layout: '4:4:0', strength: '16-bit' },
    { layout: '4:4:4', script: 'sequential by component', restartInterval: 7 },
    ...['4:1:1', '4:1:0', '3×1', 'small luma', 'mixed', 'RGB by ids', 'CMYK', 'YCCK'].map((layout) => ({ layout })),
  ),
  'progressive jpeg': variants(
    { script: 'successive' },
    { script: 'successive', layout: '4:2:2', codes: 'long', restartInterval: 4 },
    { script: 'successive', layout: 'gray', codes: 'skewed', strength: 'finest' },
    { script: 'spectral', layout: '4:4:4', strength: '16-bit', restartInterval: 1 },
    { script: 'shuffled', restartInterval: 5 },
    { script: 'shuffled', layout: 'mixed', codes: 'skewed' },
    { script: 'spectral', layout: 'CMYK' },
    { script: 'unfinished' },
  ),
  'large jpeg': [0, 65].map((restartInterval) =>
    jpeg({ width: 1030, height: 1021, sampling: 'gray', restartInterval }),
  ),
  png: [
    ...PNG_KINDS.map((kind, i) =>
      png({ ...size, ...kind, interlaced: i % 2 === 0, transparent: i % 3 === 0, orientation: 1 + (i % 8) }),
    ),
    png({ ...size, extra: [profileChunk(await displayP3())] }),
  ],
  apng: [await animated(apngAnimation), await animated(apngAnimation, { hiddenDefault: false, bitDepth: 16 })],
  gif: [await animated(gifAnimation), await encoded((image) => image.gif())],
  webp: [
    await animated(webpAnimation),
    await encoded((image) => image.withMetadata({ orientation: 3 }).webp(), 4),
    await encoded((image) => image.webp({ lossless: true })),
    await encoded((image) => image.webp()),
  ],
  bmp: BMP_KINDS.map((kind) => bmp({ ...size, ...kind }).file),
  tiff: [
    await encoded((image) => image.tiff({ compression: 'lzw' })),
    await encoded((image) => image.tiff({ bigtiff: true })),
    await encoded((image) => image.tiff({ compression: 'deflate', tile: true, tileWidth: 16, tileHeight: 16 }), 4),
    tiff({ pixel: ramp, tags: { 259: [5] }, compress: oldStyleLzw }),
    tiff({ pixel: (x, y) => [...ramp(x, y), 7, 153], tags: { 259: [8], 338: [0, 1] }, compress: deflateSync }),
    tiff({ bits: 16, pixel: ramp, tags: { 262: [8], 274: [6] } }),
  ],
  avif: [await encoded((image) => image.avif({ effort: 0 }), 4)],
  heic: [
    ...['odd', 'gray', '10-bit'].map(heicFile),
    tiledHeic(['ramp', 'waves'].map(heicFile), 64, 100, 90, crop(80, 70), turn(1), nclx(12, 13)),
  ],
  svg: [Buffer.from(drawing), gzipSync(drawing)],
  metadata: await Promise.all(
    ['jpeg', 'png', 'webp', 'avif'].map((format) => encoded((image) => tagged(image)[format]())),
  ),
  wire: [
    await wireOf(await animated(gifAnimation), true),
    await wireOf(png({ width: 5, height: 4, bitDepth: 16 }), false),
    await wireOf(jpeg(size), true),
  ],
};

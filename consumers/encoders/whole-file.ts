// The formats that take one sharp call on the finished picture.

import { crc32, deflateSync } from 'node:zlib';
import sharp, { type Sharp } from 'sharp';
import { concat } from '../../src/bytes/bytes.js';
import { PngEncoder } from '../../src/containers/png.js';
import { paintAll } from '../../src/pixels/canvas.js';
import { describeSize, type Size } from '../../src/pixels/geometry.js';
import { isOpaque } from '../../src/pixels/inspect.js';
import type { Pixels } from '../../src/pixels/pixels.js';
import { ImageError } from '../../src/protocol/errors.js';
import type { Encoder, Subject } from './encoder.js';
import { exifAndXmp } from './metadata/left-out.js';
import { metadataChunks } from './metadata/png.js';
import { withMetadata } from './metadata/tiff.js';
import { finish, given, inBytes, load } from './sharp.js';

/** That of the JPEG inside. */
const LONGEST_LOSSY_TIFF_SIDE = 65_500;

export const avifEncoder: Encoder = {
  name: 'avif',
  extensions: ['.avif'],
  maxSide: 16_384,
  efforts: [0, 9],
  async *encodeStill(subject, rows) {
    const image = loadWithMetadata(inBytes(await paintAll(subject.init, rows)), subject);
    yield await finish(
      image.avif(given(subject.options, 'quality', 'lossless', 'effort', 'chromaSubsampling')),
      subject,
    );
  },
};

export const tiffEncoder: Encoder = {
  name: 'tiff',
  extensions: ['.tif', '.tiff'],
  maxSide: 2 ** 31 - 1,
  checkHeader(init, { quality }) {
    // With alpha, only the pixels tell whether it will be lossy.
    if (quality !== undefined && !init.info.hasAlpha) checkLossyTiff(init);
  },
  async *encodeStill(subject, rows) {
    const { quality } = subject.options;
    const picture = await paintAll(subject.init, rows);
    // JPEG inside a TIFF has neither alpha nor 16 bits.
    const isLossy = quality !== undefined && isOpaque(picture);
    if (isLossy) checkLossyTiff(picture);
    const image = load(isLossy ? inBytes(picture) : picture);
    if (picture.encoding === 'rgba16' && !isLossy) image.toColourspace('rgb16');
    if (quality !== undefined && !isLossy) subject.warn('The TIFF is lossless, since a lossy one has no transparency');
    const file = await finish(image.tiff(isLossy ? { compression: 'jpeg', quality } : { compression: 'lzw' }), subject);
    yield withMetadata(file, subject);
  },
};

function checkLossyTiff(size: Size): void {
  if (Math.max(size.width, size.height) <= LONGEST_LOSSY_TIFF_SIDE) return;
  throw new ImageError(
    'LIMIT_EXCEEDED',
    `The image is ${describeSize(size)}, but a side in a tiff with a quality can be at most ${LONGEST_LOSSY_TIFF_SIDE} pixels`,
  );
}

/** sharp takes whole blocks of metadata only from its input, so they go there in a PNG without compression. */
function loadWithMetadata(picture: Pixels, subject: Subject): Sharp {
  const kept = exifAndXmp(subject, 'an AVIF');
  if (!kept.exif && !kept.xmp) return load(picture);
  const png = new PngEncoder(picture, { gray: false, alpha: !isOpaque(picture), deep: false }, crc32);
  const metadata = metadataChunks(png, { ...subject, metadata: () => kept });
  const data = png.chunk('IDAT', deflateSync(png.scanlines(picture), { level: 0, chunkSize: 1 << 20 }));
  const image = sharp(concat([png.start(), ...metadata, data, png.end()]), { limitInputPixels: false }).keepXmp();
  return kept.exif ? image.keepExif() : image;
}

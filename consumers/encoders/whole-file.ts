// The formats that take one sharp call on the finished picture.
import { crc32, deflateSync } from 'node:zlib';
import sharp, { type Sharp } from 'sharp';
import { concat } from '../../src/bytes/bytes.js';
import { PngEncoder } from '../../src/containers/png.js';
import { paintAll } from '../../src/pixels/canvas.js';
import { isOpaque } from '../../src/pixels/inspect.js';
import type { Pixels } from '../../src/pixels/pixels.js';
import type { Encoder, Subject } from './encoder.js';
import { metadataChunks } from './metadata/png.js';
import { finish, given, inBytes, load } from './sharp.js';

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
  async *encodeStill(subject, rows) {
    const { quality } = subject.options;
    const picture = await paintAll(subject.init, rows);
    // JPEG inside a TIFF has neither alpha nor 16 bits.
    const isLossy = quality !== undefined && isOpaque(picture);
    const image = loadWithMetadata(isLossy ? inBytes(picture) : picture, subject);
    if (picture.encoding === 'rgba16' && !isLossy) image.toColourspace('rgb16');
    if (quality !== undefined && !isLossy) subject.warn('The TIFF is lossless, since a lossy one has no transparency');
    if (subject.metadata().exif) subject.warn('The EXIF data was left out, since sharp writes none to a TIFF');
    yield await finish(image.tiff(isLossy ? { compression: 'jpeg', quality } : { compression: 'lzw' }), subject);
  },
};

/** sharp takes whole blocks of metadata only from its input, so they go there in a PNG without compression. */
function loadWithMetadata(picture: Pixels, subject: Subject): Sharp {
  const layout = { gray: false, alpha: !isOpaque(picture), deep: picture.encoding === 'rgba16' };
  const png = new PngEncoder(picture, layout, crc32);
  const metadata = metadataChunks(png, subject);
  if (metadata.length === 0) return load(picture, !layout.alpha);
  const data = png.chunk('IDAT', deflateSync(png.scanlines(picture), { level: 0, chunkSize: 1 << 20 }));
  return sharp(concat([png.start(), ...metadata, data, png.end()]), { limitInputPixels: false })
    .keepExif()
    .keepXmp();
}

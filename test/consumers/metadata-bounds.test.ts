import { deflateSync } from 'node:zlib';
import { encodeImage, ImageProducer } from 'rasterflow';
import { expect, test } from 'vitest';
import { exifTags, Tag } from '../../src/containers/exif.js';
import { datasetsIn } from '../../src/containers/photoshop.js';
import { bytes, picture } from '../support/builders/pictures.js';
import { chunk, png } from '../support/builders/png.js';

const xmpChunk = (deflated) => chunk('zTXt', 'XML:com.adobe.xmp\0\0', deflated);
const keep = (extra, limits) =>
  encodeImage(new ImageProducer(png({ width: 4, height: 4, extra }), { limits }), { keepMetadata: true });

test.each([
  ['a flood of elements', `<a>${'<b/>'.repeat(300_000)}</a>`],
  ['a flood of attributes', `<a${' b=""'.repeat(300_000)}/>`],
  ['many names in a huge namespace', `<a xmlns="${'n'.repeat(100_000)}">${'<b/>'.repeat(1000)}</a>`],
])('XMP with %s is left out', async (_kind, xmp) => {
  expect((await keep([xmpChunk(deflateSync(xmp))])).warnings).toEqual([expect.stringContaining('XMP')]);
});

test('a flood of IPTC datasets is not read to its end', () => {
  const flood = Buffer.alloc(5 * 100_000, Uint8Array.of(0x1c, 2, 25, 0, 0));
  expect([...datasetsIn(flood)].length).toBe(65_536);
});

test('what damaged text inflates to counts against the limit', async () => {
  const cut = xmpChunk(deflateSync(Buffer.alloc(600_000)).subarray(0, -4));
  const limits = { maxMetadataBytes: 1_000_000 };
  await keep([cut], limits);
  await expect(keep([cut, cut, cut], limits)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

test('a TIFF has none of the EXIF fields that are for compressed pixels', async () => {
  const photo = await picture(8, 8)
    .withExif({ IFD0: { Artist: 'Ada' } })
    .jpeg()
    .toBuffer();
  const { data } = await encodeImage(new ImageProducer(photo), { format: 'tiff', keepMetadata: true });
  const spareIn = (block) =>
    [Tag.componentsConfiguration, Tag.pixelWidth, Tag.pixelHeight].filter((tag) =>
      exifTags(block).get(0x8769).has(tag),
    );
  expect(spareIn(photo.subarray(photo.indexOf('Exif\0\0')))).toHaveLength(3);
  expect(spareIn(bytes(data))).toEqual([]);
});

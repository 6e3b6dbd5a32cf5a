import { encodeImage, ImageProducer } from 'rasterflow';
import { expect, test } from 'vitest';
import { gif } from '../../support/builders/gif.js';

test('a frame that is larger than the canvas counts whole against maxTotalPixels', async () => {
  const empty = { width: 100, height: 100, interlaced: true, data: [4, 0] };
  const file = gif({ width: 1, height: 1, frames: [{ width: 1, height: 1 }, empty, empty, empty] });
  const decode = (maxTotalPixels) => encodeImage(new ImageProducer(file, { limits: { maxTotalPixels } }));
  await decode(30_001);
  await expect(decode(30_000)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

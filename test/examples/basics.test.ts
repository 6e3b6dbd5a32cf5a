import { readImage, storeImage } from 'rasterflow';
import { expect, test } from 'vitest';
import { reportCoverage } from '../../examples/custom-consumer.js';
import { openWithFarbfeld } from '../../examples/custom-format.js';
import { memoryStore } from '../../examples/custom-store.js';
import { bytes, uint16, uint32 } from '../support/builders/pictures.js';
import { png } from '../support/builders/png.js';
import { chunked } from '../support/sources.js';

test('custom consumer', async () => {
  const percents = [];
  await reportCoverage(chunked(png({ width: 900, height: 900 }), [65_536]), (percent) => percents.push(percent));
  expect([percents[0] < 100, percents.at(-1)]).toEqual([true, 100]);
});

test('custom format', async () => {
  const { image, alpha } = await readImage(
    openWithFarbfeld(bytes('farbfeld', uint32(1), uint32(1), [1, 2, 300, 40_000].flatMap(uint16))),
  );
  expect([image.getSample(2, 0, 0), alpha.getSample(0, 0)]).toEqual([300, 40_000]);
});

test('custom store', async () => {
  const [files, file] = [new Map(), png({ width: 300, height: 300 })];
  const options = { store: memoryStore(files), variants: { small: { width: 30 } } };
  await expect(storeImage(file.subarray(0, file.length / 2), options)).rejects.toMatchObject({ code: 'TRUNCATED' });
  expect(files.size).toBe(0);
  const { original } = await storeImage(file, options);
  expect([files.size, file.equals(await options.store.load(original.key))]).toEqual([2, true]);
});

import { defaultFormats } from 'rasterflow';
import { expect, test } from 'vitest';
import { jpeg } from '../support/builders/jpeg.js';
import { bytes } from '../support/builders/pictures.js';
import { record } from '../support/record.js';

test.each([
  ['', 'empty'],
  ['\0\0\0\x18ftypheic\0\0\0\0mif1heic', 'HEIC'],
  ['\0\0\0\x18ftypavis\0\0\0\0mif1avif', 'animated AVIF'],
  ['\xff\n\0\0', 'JPEG XL'],
  ['%PDF-1.7', 'PDF'],
  ['\n<!DOCTYPE html><body><svg></svg>', 'HTML page'],
  ['{"error":"forbidden"}', 'JSON'],
  ['\x01\x02\xfe', '0x0102fe'],
])('says what %j is', async (start, name) => {
  const got = await record(bytes(start));
  expect(got.error).toMatchObject({ code: 'UNSUPPORTED_FORMAT', message: expect.stringContaining(name) });
  expect(got.calls).toEqual(['end']);
});

test('formats is an allow-list', async () => {
  const formats = defaultFormats.filter(({ name }) => name === 'png');
  expect((await record(jpeg({ width: 1, height: 1 }), { formats })).error.message).toMatch(
    /is a JPEG image.* are png$/,
  );
});

const info = {
  format: 'dot',
  colorType: 'rgb',
  hasAlpha: false,
  bitDepth: 8,
  progressive: false,
  topDown: true,
  orientation: 1,
};
const dotFormat = {
  name: 'dot',
  matches: (head) => head[0] === 0x2e,
  async *decode(reader) {
    const [, x] = await reader.read(2);
    yield { type: 'init', width: 1, height: 1, info };
    if (x === 9) throw new TypeError('a bug');
    yield { type: 'pixels', x, y: 0, width: 1, height: 1, encoding: 'rgba', data: await reader.read(4) };
  },
};

test('a plug-in gets truncation, limits and checks from the producer', async () => {
  const options = { formats: [...defaultFormats, dotFormat] };
  expect([...(await record(bytes('.\0abc\xff'), options)).rgba]).toEqual([97, 98, 99, 255]);
  expect((await record(bytes('.\0ab'), options)).error.code).toBe('TRUNCATED');
  expect((await record(bytes('.\x01abcd'), options)).error.message).toMatch(/not inside/);
  expect((await record(bytes('.\x09'), options)).error).toMatchObject({
    code: 'CORRUPT',
    cause: expect.any(TypeError),
  });
  expect((await record(bytes('.\0abcd'), { ...options, limits: { maxPixels: 0 } })).error.code).toBe('LIMIT_EXCEEDED');
});

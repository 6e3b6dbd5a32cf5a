import { readFileSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { flipBook } from '../support/builders/gif.js';
import { rasterflow } from '../support/command.js';
import { scratch } from '../support/files.js';

const gif = Buffer.from(flipBook(3));

async function decodeOntoItself(name, content, options = '') {
  const path = scratch()(name);
  writeFileSync(path, content);
  return { ...(await rasterflow('decode', path, '--sink', `file:path=${path}${options}`)), left: readFileSync(path) };
}

test.each([
  ['pages', 'a.tif', await sharp(gif, { animated: true }).tiff().toBuffer(), ''],
  ['frames', 'a.gif', gif, ',format=png'],
  ['frames', 'b.gif', gif, ',animated=false'],
])('a file sink does not replace its input with fewer %s: %s', async (_kind, name, content, options) => {
  expect(await decodeOntoItself(name, content, options)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('not replaced'),
    left: content,
  });
});

test('a file sink replaces its input where nothing is lost', async () => {
  const { status, left } = await decodeOntoItself('a.gif', gif, ',format=webp');
  expect([status, await sharp(left).metadata()]).toMatchObject([0, { format: 'webp', pages: 3 }]);
});

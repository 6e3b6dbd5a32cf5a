import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { DONE, record } from '../../support/record.js';
import { chunked } from '../../support/sources.js';

const PAINT = '<rect width="100%" height="100%" fill="#c86432"/>';
const svg = (body = PAINT, width = 20) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="4">${body}</svg>`;

test.each([
  ['an attribute of 12 MB', () => svg(`<g id="${'a'.repeat(12e6)}"/>${PAINT}`)],
  ['40000 pixels across', () => svg(PAINT, 40_000)],
  ['markup in a comment after the root', () => `${svg()}\n<!-- <g></g> -->`],
  ['a long comment before the root', () => `<!-- ${'licence '.repeat(2000)}-->${svg()}`],
  ['gzip', () => gzipSync(svg())],
])('an SVG with %s is drawn, at any size', async (_name, build) => {
  const file = Buffer.from(build());
  for (const fit of [undefined, { width: 10_000, height: 2 }, { width: 35_000, height: 4 }]) {
    const { status, warnings, rgba } = await record(file, { fit });
    expect([status, warnings, ...rgba.subarray(40, 43)]).toEqual([DONE, [], 200, 100, 50]);
  }
});

const laughs = Array.from({ length: 10 }, (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`).join('');

test.each([
  ['cut after an inner svg', svg(svg()).slice(0, -6), 'TRUNCATED'],
  ['cut after a comment with an end tag', svg('<!-- </svg> -->').slice(0, -6), 'TRUNCATED'],
  ['malformed', `${svg('<g>')}<!-- </g> -->`, 'CORRUPT'],
  ['full of entities', `<!DOCTYPE svg [<!ENTITY e0 "ha">${laughs}]>${svg('<text>&e10;</text>')}`, 'CORRUPT'],
  ['compressed and cut', gzipSync(svg()).subarray(0, -12), 'TRUNCATED'],
  ['too large once inflated', gzipSync(svg(' '.repeat(2e6))), 'LIMIT_EXCEEDED'],
])('an SVG that is %s fails', async (_name, file, code) => {
  expect((await record(chunked(Buffer.from(file), [7]), { limits: { maxBytes: 1e6 } })).error.code).toBe(code);
});

test.each(['some words', ' '.repeat(1e6)])('other gzip files are named as such (%#)', async (text) => {
  expect((await record(gzipSync(text))).error.message).toContain('gzip-compressed');
});

import { mkdirSync, writeFileSync } from 'node:fs';
import { defaultFormats, encodeImage, ImageError, ImageProducer, WireProducer } from 'rasterflow';
import { heicFormat } from 'rasterflow/heic';
import { createImageHandler } from 'rasterflow/server';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { random } from '../support/builders/pictures.js';
import { fromRoot } from '../support/command.js';
import { record } from '../support/record.js';
import { chunked } from '../support/sources.js';
import { mutate } from './mutate.js';
import { SPECIMENS } from './specimens.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 400);
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const MAX_MS = 10_000;
const MAX_RESIDENT_BYTES = 2 ** 30;
const FILE_FAULTS = ['UNSUPPORTED_FORMAT', 'TRUNCATED', 'CORRUPT', 'LIMIT_EXCEEDED'];
/** A JPEG decoder keeps fewer coefficients as the ratio grows: all, then 4 × 4, 2 × 2 and one of each block. */
const JPEG_RATIOS = [2, 4, 6, 12];
const limits = { maxPixels: 2e6, maxTotalPixels: 2e7 };
const formats = [...defaultFormats, heicFormat];

/** Keeping the metadata parses more of it than decoding does. */
const rewrite = (producer, next) =>
  encodeImage(producer, { format: ['jpeg', 'png', 'webp'][next(3)], keepMetadata: true }).catch((error) => ({ error }));

/** The sizes at which a mutant of `specimen` is decoded. */
async function fitsFor(format, specimen, next) {
  if (!format.endsWith('jpeg')) return [next(5) ? undefined : { width: 1 + next(30) }];
  const { width } = (await sharp(specimen).metadata()).autoOrient;
  const reduced = JPEG_RATIOS.map((ratio) => ({ width: Math.round(width / ratio) }));
  return [undefined, ...reduced, { width: 1 + next(30) }];
}

async function check(format, file, fit, next) {
  const source = next(2) ? file : chunked(file, [1 + next(file.length), 1 + next(300)]);
  const options = { limits, signal: AbortSignal.timeout(MAX_MS), fit };
  const producer =
    format === 'wire'
      ? new WireProducer(source, { limits, signal: options.signal })
      : new ImageProducer(source, { ...options, formats });
  const { error } = await (format === 'metadata' ? rewrite(producer, next) : record(producer));
  expect(process.memoryUsage.rss()).toBeLessThan(MAX_RESIDENT_BYTES);
  if (!error) return;
  expect(error).toBeInstanceOf(ImageError);
  expect(FILE_FAULTS, error.message).toContain(error.code);
  // A parser that trips is reported as CORRUPT too, but with a message that helps nobody.
  if (error.cause instanceof TypeError || error.cause instanceof RangeError) throw error.cause;
}

test.each(Object.keys(SPECIMENS))(
  'every mutant of %s ends in one status that blames the file',
  { timeout: 0 },
  async (format) => {
    const next = random(SEED);
    const findings = new Map();
    for (let run = 0; run < (format.startsWith('large') ? RUNS / 10 : RUNS); run++) {
      const specimen = SPECIMENS[format][run % SPECIMENS[format].length];
      const file = mutate(specimen, next);
      for (const fit of await fitsFor(format, specimen, next)) {
        await check(format, file, fit, next).catch(({ stack }) => {
          if (findings.has(stack)) return;
          mkdirSync(fromRoot('build/fuzz'), { recursive: true });
          findings.set(stack, `build/fuzz/${format}-${SEED}-${run}${fit ? `-fit-${fit.width}` : ''}`);
          writeFileSync(fromRoot(findings.get(stack)), file);
        });
      }
    }
    expect(Array.from(findings, ([stack, path]) => `${path}: ${stack.split('\n', 3).join(' ')}`)).toEqual([]);
  },
);

test('every mutant of an address gets an answer that blames the request', { timeout: 0 }, async () => {
  const [next, handle] = [random(SEED), createImageHandler({ load: () => SPECIMENS.jpeg[0], maxSide: 99 })];
  const addresses = ['a%20b/c.jpg?format=auto&cover=9x20&position=left+top&quality=50', 'a?fit=x7&format=png'];
  for (let run = 0; run < RUNS; run++) {
    const address = mutate(Buffer.from(addresses[run % addresses.length]), next).toString('latin1');
    const response = await handle(new Request(`http://localhost/images/${address}`, { method: 'HEAD' }));
    expect([200, 400, 404], address).toContain(response.status);
  }
});

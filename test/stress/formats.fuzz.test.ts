import { mkdirSync, writeFileSync } from 'node:fs';
import { defaultFormats, ImageError, ImageProducer, WireProducer } from 'rasterflow';
import { heicFormat } from 'rasterflow/heic';
import { expect, test } from 'vitest';
import { random } from '../support/builders/pictures.js';
import { fromRoot } from '../support/command.js';
import { DONE, record } from '../support/record.js';
import { chunked } from '../support/sources.js';
import { mutate } from './mutate.js';
import { SPECIMENS } from './specimens.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 400);
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const MAX_MS = 10_000;
const MAX_RESIDENT_BYTES = 2 ** 30;
const FILE_FAULTS = ['UNSUPPORTED_FORMAT', 'TRUNCATED', 'CORRUPT', 'LIMIT_EXCEEDED'];
const limits = { maxPixels: 2e6, maxTotalPixels: 2e7 };
const formats = [...defaultFormats, heicFormat];

async function check(format, file, next) {
  const source = next(2) ? file : chunked(file, [1 + next(file.length), 1 + next(300)]);
  const options = { limits, signal: AbortSignal.timeout(MAX_MS), fit: next(5) ? undefined : { width: 1 + next(30) } };
  const { status, error } = await record(
    format === 'wire'
      ? new WireProducer(source, { limits, signal: options.signal })
      : new ImageProducer(source, { ...options, formats }),
  );
  expect(process.memoryUsage.rss()).toBeLessThan(MAX_RESIDENT_BYTES);
  if (status === DONE) return;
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
      const file = mutate(SPECIMENS[format][run % SPECIMENS[format].length], next);
      await check(format, file, next).catch(({ stack }) => {
        if (findings.has(stack)) return;
        mkdirSync(fromRoot('build/fuzz'), { recursive: true });
        findings.set(stack, `build/fuzz/${format}-${SEED}-${run}`);
        writeFileSync(fromRoot(findings.get(stack)), file);
      });
    }
    expect(Array.from(findings, ([stack, path]) => `${path}: ${stack.split('\n', 3).join(' ')}`)).toEqual([]);
  },
);

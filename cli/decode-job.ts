import { writeRaw } from '../consumers/raw-writer.js';
import { runSinks, type Sink } from '../consumers/run-sinks.js';
import { writeToFile } from '../consumers/write-image.js';
import { ignore } from '../src/async/promises.js';
import { ImageError } from '../src/protocol/errors.js';
import type { Producer } from '../src/protocol/producer.js';
import { type Summary, summarize } from './summary.js';

const STANDARD_OUTPUT = 'standard output';

export interface DecodeJob {
  output?: string;
  /** `output` takes its place only if this resolves. */
  approval?: Promise<void>;
  quality?: number;
  raw?: boolean;
  sinks: Record<string, Sink>;
}

export interface DecodeReport {
  /** If the input was read to its end. */
  summary?: Summary;
  /** The input's own failure. */
  error?: unknown;
  results: Record<string, unknown>;
  /** What else failed, by its name. */
  failures: Record<string, unknown>;
}

/** One decode for all outputs. The input is checked to its end, unless every output has failed or closed. */
export async function runDecode(producer: Producer, job: DecodeJob): Promise<DecodeReport> {
  const { output, approval, quality, raw, sinks } = job;
  const report: DecodeReport = { results: {}, failures: {} };
  const unwanted = new AbortController();
  const whole = summarize(producer, performance.now(), unwanted.signal);
  const watched = whole.then(
    (summary) => Object.assign(report, { summary }),
    (error: unknown) => unwanted.signal.aborted || Object.assign(report, { error }),
  );

  const all = { ...sinks };
  if (raw) all[STANDARD_OUTPUT] = (branch) => writeRaw(branch, process.stdout);
  if (output) {
    // A still format has all that it needs after the first frame, but a bad input must leave no new file.
    const approved = whole.then(() => approval);
    approved.catch(ignore); // The writer asks only once it has finished.
    all[output] = (branch) => writeToFile(branch, output, { quality }, approved);
  }
  const settled = Object.entries(await runSinks(producer, all));
  if (settled.length > 0 && settled.every(([, { status }]) => status === 'rejected')) unwanted.abort();
  await watched;

  for (const [name, result] of settled) {
    if (result.status === 'fulfilled') {
      if (name in sinks) report.results[name] = result.value ?? null;
    } else if (isInputFailure(result.reason)) {
      report.error ??= result.reason;
    } else if (name !== STANDARD_OUTPUT) {
      report.failures[name] = result.reason; // The program's own listener reports on standard output.
    }
  }
  return report;
}

function isInputFailure(error: unknown): boolean {
  return error instanceof ImageError && error.code !== 'CONSUMER_FAILED';
}

import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import type { Piscina } from 'piscina';
import { Semaphore } from '../../../src/async/semaphore.js';
import { areaOf } from '../../../src/pixels/geometry.js';
import type { Samples } from '../../../src/pixels/pixels.js';
import { corrupt, ImageError, messageOf, unsupported } from '../../../src/protocol/errors.js';
import type { TileJob, TileResult } from './worker.js';

/** Each thread has a libheif of its own, and more than this would wait for the main one. */
const THREADS = Math.min(4, availableParallelism());
/** A thread finds its next tile waiting. */
export const TILES_IN_FLIGHT = 2 * THREADS;
const IDLE_MS = 10_000;
/** An abort ends the thread, and starting one costs more than finishing a tile of this size. */
const ABORTABLE_PIXELS = 1 << 22;

/** Tiles wait here, where an abort is free. */
const queue = new Semaphore(TILES_IN_FLIGHT);
let pool: Promise<Piscina<TileJob, TileResult>> | undefined;

export function checkInstalled(): void {
  try {
    createRequire(import.meta.url).resolve('libheif-js/wasm-bundle');
  } catch {
    throw unsupported('The file is a HEIC image, and reading one needs a package: npm install libheif-js');
  }
}

/** `job.file` moves to the thread. */
export async function decodeTile(
  job: TileJob & { file: Uint8Array<ArrayBuffer> },
  signal: AbortSignal,
): Promise<Samples> {
  pool ??= import('piscina').then(
    ({ Piscina }) =>
      new Piscina({
        filename: new URL('worker.js', import.meta.url).href,
        minThreads: 0,
        maxThreads: THREADS,
        idleTimeout: IDLE_MS,
      }),
  );
  const threads = await pool;
  const options = { transferList: [job.file.buffer], signal: areaOf(job) > ABORTABLE_PIXELS ? signal : undefined };
  const result = await queue
    .run(() => threads.run(job, options), signal)
    .catch((cause: unknown) => {
      signal.throwIfAborted();
      throw new ImageError('CORRUPT', `The thread that decoded a tile of the HEIC stopped: ${messageOf(cause)}`, {
        cause,
      });
    });
  if (!('fault' in result)) return result;
  throw (result.isUnsupported ? unsupported : corrupt)(`A tile of the HEIC cannot be decoded: ${result.fault}`);
}

import { createRequire } from 'node:module';
import { isAbsolute, resolve } from 'node:path';
import { Semaphore } from '../../../src/async/semaphore.js';
import { areaOf } from '../../../src/pixels/geometry.js';
import type { Samples } from '../../../src/pixels/pixels.js';
import { unsupported } from '../../../src/protocol/errors.js';
import { Pool } from '../../../src/threads/pool.js';
import { type TileJob, tileDecoding } from './tile-decoder.js';

/** Each thread has a libheif of its own, and more than this would wait for the main one. */
const MOST_THREADS = 4;
/** libheif cannot pause, and one picture may take it seconds. So it has threads of its own, where no JPEG waits. */
const pool = new Pool({ leastPixels: 0, pixelsBeforeThreads: 0, mostThreads: MOST_THREADS });
/** Tiles wait here, where an abort is free. */
let queue: Semaphore | undefined;

/** A thread finds its next tile waiting. */
export function tilesInFlight(): number {
  return Math.max(1, 2 * pool.size);
}

/** The path of libheif-js. A bundle has lost the place of this module, so the working folder is tried too. */
export function findLibheif(): string {
  if (typeof WebAssembly === 'undefined') throw unsupported('Reading a HEIC needs WebAssembly, which is turned off');
  for (const find of [
    () => createRequire(import.meta.url).resolve('libheif-js/libheif-wasm/libheif-bundle.js'),
    fromWorkingFolder,
  ]) {
    try {
      const path: unknown = find();
      if (typeof path === 'string' && isAbsolute(path)) return path;
    } catch {}
  }
  throw unsupported(
    'The file is a HEIC image, and reading one needs a package: npm install libheif-js. In a bundle, leave rasterflow ' +
      "out of it; Next.js does that with serverExternalPackages: ['rasterflow']",
  );
}

function fromWorkingFolder(): string {
  const require = process.getBuiltinModule('node:module').createRequire(resolve('index.js'));
  return require.resolve('libheif-js/libheif-wasm/libheif-bundle.js');
}

export function decodeTile(libheif: string, job: TileJob, signal: AbortSignal): Promise<Samples> {
  queue ??= new Semaphore(tilesInFlight());
  return queue.run(async () => {
    const decoder = await pool.open(tileDecoding, [libheif], { pixels: areaOf(job) });
    try {
      signal.throwIfAborted();
      return await decoder.call('decode', job);
    } finally {
      decoder.close();
    }
  }, signal);
}

import { Semaphore } from './semaphore.js';

const LIBUV_THREADS = Number(globalThis.process?.env.UV_THREADPOOL_SIZE) || 4;

/**
 * The one queue in front of sharp, for decoders and encoders. sharp cannot be cancelled, so calls wait here, where
 * they can be, and one of libuv's threads stays free for fs, DNS and zlib.
 */
export const codecQueue = new Semaphore(Math.max(1, LIBUV_THREADS - 1));

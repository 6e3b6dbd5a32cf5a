import { setTimeout as sleep } from 'node:timers/promises';

export { sleep };

/** `bytes` in pieces of the given sizes, over and over. With `pause`, the source waits between them. */
export async function* chunked(bytes, sizes = [1024], pause = 0) {
  for (let at = 0, i = 0; at < bytes.length; i++) {
    const size = sizes[i % sizes.length];
    yield bytes.subarray(at, at + size);
    at += size;
    if (pause) await sleep(pause);
  }
}

/** `chunked`, with a few waits on the way, so that the decoder runs out of bytes and delivers what it has. */
export async function* hesitant(bytes, sizes, waits = 3) {
  let [sent, waited] = [0, 0];
  for await (const chunk of chunked(bytes, sizes)) {
    yield chunk;
    sent += chunk.length;
    if (sent < (bytes.length * (waited + 1)) / (waits + 1) || sent === bytes.length) continue;
    waited++;
    await sleep(12);
  }
}

/** A source that counts what has been read, and knows when it has been let go. */
export function metered(bytes, size = 16_384) {
  const meter = { read: 0, released: false };
  meter.source = (async function* () {
    try {
      for await (const chunk of chunked(bytes, [size])) {
        meter.read += chunk.length;
        yield chunk;
      }
    } finally {
      meter.released = true;
    }
  })();
  return meter;
}

/** A source that stops at byte `at` until `resume` is called. */
export function stalling(bytes, at) {
  const stall = {};
  const resumed = new Promise((resolve) => {
    stall.resume = resolve;
  });
  stall.source = (async function* () {
    yield bytes.subarray(0, at);
    await resumed;
    yield bytes.subarray(at);
  })();
  return stall;
}

export const never = () => new Promise(() => {});

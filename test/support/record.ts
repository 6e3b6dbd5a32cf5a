import { ImageProducer } from 'rasterflow';
import sharp from 'sharp';
import { expect } from 'vitest';

export const [ERROR, FRAME, DONE, ABORTED] = [1, 2, 3, 4];

/** A consumer that shares no code with the library. It paints RGBA, and notes every breach of the protocol. */
export class Recorder {
  calls = [];
  rects = [];
  frames = [];
  passes = [];
  faults = [];
  #kept = [];

  init(width, height, info) {
    this.#note('init', this.calls.length === 0);
    Object.assign(this, { width, height, info, rgba: Buffer.alloc(width * height * 4), painted: 0 });
  }

  setColorModel(_bitCount, palette, ...masks) {
    this.#note(
      'model',
      this.rgba && (palette.length > 0 || masks.join() === [0xff, 0xff00, 0xff0000, 0xff000000].join()),
    );
    this.palette = palette;
  }

  setPixelsByBytes(...args) {
    this.#paint('bytes', ...args, (index, at) =>
      this.rgba.writeUInt32BE(this.palette[index] ?? this.faults.push('index'), at),
    );
  }

  setPixelsByLongs(...args) {
    this.#paint('longs', ...args, (word, at) => this.rgba.writeUInt32LE(word, at));
  }

  completePass(pass) {
    this.#note('pass', pass === this.passes.length);
    this.passes.push(Buffer.from(this.rgba));
  }

  complete(status, _producer, detail) {
    this.#note(status === FRAME ? 'frame' : 'end', true);
    if (status === FRAME) return void this.frames.push({ ...detail.frame, rgba: Buffer.from(this.rgba) });
    Object.assign(this, { status, error: detail.error, warnings: detail.warnings ?? [] });
    if (!this.#kept.every(([data, copy]) => copy.equals(bytesOf(data)))) this.faults.push('a delivered array changed');
  }

  #paint(method, x, y, width, height, data, offset, scanSize, put) {
    const inside = x >= 0 && y >= 0 && x + width <= this.width && y + height <= this.height;
    const inOrder = !this.info.topDown || (width === this.width && y * width === this.painted);
    this.#note(method, this.palette && inside && inOrder);
    for (let n = 0; n < height; n++) {
      for (let m = 0; m < width; m++) put(data[offset + n * scanSize + m], ((y + n) * this.width + x + m) * 4);
    }
    this.rects.push({ x, y, width, height });
    this.painted += width * height;
    this.#kept.push([data, Buffer.from(bytesOf(data))]);
  }

  #note(call, allowed) {
    if (!allowed || this.status) this.faults.push(`${call} after ${this.calls.at(-1)}`);
    this.calls.push(call);
  }
}

const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** Runs one production of a producer or a source, and checks that it kept the protocol. */
export async function record(input, options) {
  const producer = input.addConsumer ? input : new ImageProducer(input, options);
  const recorder = new Recorder();
  producer.addConsumer(recorder);
  const outcome = await producer.startProduction();
  producer.removeConsumer(recorder);
  expect(recorder.faults).toEqual([]);
  expect(outcome).toMatchObject({ status: recorder.status, consumerErrors: [] });
  return recorder;
}

export const consumer = (methods) => ({
  init() {},
  setColorModel() {},
  setPixelsByBytes() {},
  setPixelsByLongs() {},
  complete() {},
  ...methods,
});

export const sharpPixels = (file, options) =>
  sharp(file, { autoOrient: true, ...options })
    .ensureAlpha()
    .raw()
    .toBuffer();

/** Transparent pixels have no colour to compare. */
export function visible(rgba) {
  const copy = Buffer.from(rgba);
  for (let i = 0; i < copy.length; i += 4) if (copy[i + 3] === 0) copy.fill(0, i, i + 3);
  return copy;
}

export function expectSamePixels(actual, expected) {
  const [a, b] = [visible(actual), visible(expected)];
  expect(a.length).toBe(b.length);
  expect(a.equals(b) ? -1 : a.findIndex((byte, i) => byte !== b[i]) >> 2, 'first wrong pixel').toBe(-1);
}

export const meanError = (a, b) => a.reduce((sum, value, i) => sum + Math.abs(value - b[i]), 0) / b.length;

/** Colours weighed by their alpha, as they show. */
export const premultiplied = (rgba) =>
  Uint8Array.from(rgba, (value, i) => (i % 4 === 3 ? value : Math.round((value * rgba[i | 3]) / 255)));

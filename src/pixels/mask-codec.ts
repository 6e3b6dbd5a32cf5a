import { type BitField, bitFieldOf, ColorModel, type Masks, RGBA_MASKS } from './color-model.js';
import type { Rect } from './geometry.js';
import { toGray } from './gray.js';
import type { PixelCodec } from './pixel-codec.js';
import {
  bytesOf,
  directPixels,
  lookUp,
  type Pixels,
  paletteAsPixels,
  type Samples,
  signedWordsOf,
  toWords,
} from './pixels.js';

/** Pixel values whose channels lie under masks. Grey has the same mask for red, green and blue. */
export class MaskCodec implements PixelCodec {
  readonly #fields: BitField[];
  readonly #model: ColorModel;
  readonly #premultiplied: boolean;
  readonly #gray: boolean;
  readonly #rgba: boolean;
  readonly #bgra: boolean;
  /** For each channel in turn, its 256 levels as bits of a pixel value. */
  readonly #table: Int32Array;
  #scratch = new Uint32Array(0);

  constructor(masks: Masks, premultiplied = false) {
    this.#fields = masks.map(bitFieldOf);
    this.#model = new ColorModel(null, masks);
    this.#premultiplied = premultiplied;
    this.#gray = masks[0] === masks[1];
    this.#rgba = !premultiplied && masks.every((mask, channel) => mask >>> 0 === RGBA_MASKS[channel]);
    this.#bgra = masks.every((mask, channel) => mask >>> 0 === RGBA_MASKS[channel & 1 ? channel : 2 - channel]);
    this.#table = Int32Array.from({ length: 4 * 256 }, (_, i) => {
      const { shift, max } = this.#fields[i >>> 8];
      return Math.round(((i & 0xff) * max) / 255) << shift;
    });
  }

  encode(colored: Pixels): Uint32Array {
    if (colored.encoding === 'indexed') return lookUp(colored.data, this.encode(paletteAsPixels(colored.palette)));
    const pixels = this.#gray ? toGray(colored) : colored;
    return pixels.encoding === 'rgba16' && this.#isDeep
      ? this.#encodeShorts(pixels.data)
      : this.#encodeWords(toWords(pixels));
  }

  decode(rect: Rect, values: Uint32Array): Pixels {
    const pixels = this.#isDeep ? directPixels(rect, this.#decodeShorts(values)) : this.#model.interpret(rect, values);
    if (this.#premultiplied) unpremultiply(pixels.data);
    return pixels;
  }

  get #isDeep(): boolean {
    return this.#fields.some(({ max }) => max > 0xff);
  }

  #encodeWords(words: Uint32Array): Uint32Array {
    if (this.#rgba) return words;
    if (this.#scratch.length < words.length) this.#scratch = new Uint32Array(words.length);
    const values = this.#scratch.subarray(0, words.length);
    if (this.#premultiplied) premultiply(words, values);
    const source = this.#premultiplied ? values : words;
    if (this.#bgra) swapRedAndBlue(signedWordsOf(bytesOf(source)), signedWordsOf(bytesOf(values)));
    else moveChannels(source, this.#table, values);
    return values;
  }

  #encodeShorts(samples: Uint16Array): Uint32Array {
    const values = new Uint32Array(samples.length / 4);
    for (const [channel, { shift, max }] of this.#fields.entries()) {
      const weighted = this.#premultiplied && channel < 3;
      for (let i = 0; i < values.length; i++) {
        const level = (samples[4 * i + channel] / 0xffff) * (weighted ? samples[4 * i + 3] / 0xffff : 1);
        values[i] |= Math.round(level * max) << shift;
      }
    }
    return values;
  }

  #decodeShorts(values: Uint32Array): Uint16Array {
    const samples = new Uint16Array(values.length * 4);
    for (const [channel, { shift, max }] of this.#fields.entries()) {
      for (let i = 0; i < values.length; i++) {
        samples[4 * i + channel] = max === 0 ? 0xffff : ((((values[i] >>> shift) & max) >>> 0) * 0xffff) / max + 0.5;
      }
    }
    return samples;
  }
}

/** What most displays want, so it is spared the tables. */
function swapRedAndBlue(words: Int32Array, values: Int32Array): void {
  for (let i = 0; i < words.length; i++) {
    const redBlue = words[i] & 0xff00ff;
    values[i] = (words[i] ^ redBlue) | (redBlue << 16) | (redBlue >>> 16);
  }
}

function moveChannels(words: Uint32Array, table: Int32Array, values: Uint32Array): void {
  for (let i = 0; i < words.length; i++) {
    const word = words[i] | 0;
    values[i] =
      table[word & 0xff] |
      table[256 + ((word >>> 8) & 0xff)] |
      table[512 + ((word >>> 16) & 0xff)] |
      table[768 + (word >>> 24)];
  }
}

/** Red and blue share one multiplication. Adding the high byte makes the shift an exact, rounded division by 255. */
function premultiply(words: Uint32Array, result: Uint32Array): void {
  for (let i = 0; i < words.length; i++) {
    const word = words[i] | 0;
    const alpha = word >>> 24;
    const redBlue = (Math.imul(word & 0xff00ff, alpha) + 0x800080) | 0;
    const green = ((word >>> 8) & 0xff) * alpha + 0x80;
    result[i] =
      (((redBlue + ((redBlue >>> 8) & 0xff00ff)) >>> 8) & 0xff00ff) |
      ((green + (green >>> 8)) & 0xff00) |
      (alpha << 24);
  }
}

function unpremultiply(samples: Samples): void {
  const max = 256 ** samples.BYTES_PER_ELEMENT - 1;
  for (let i = 0; i < samples.length; i += 4) {
    const scale = samples[i + 3] && max / samples[i + 3];
    for (let c = i; c < i + 3; c++) samples[c] = Math.min(max, samples[c] * scale + 0.5);
  }
}

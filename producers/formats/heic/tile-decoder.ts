// It calls libheif's C functions, since its JavaScript class gives only 8 bits.

import { createRequire } from 'node:module';
import { ignore } from '../../../src/async/promises.js';
import { type Size, sameSize } from '../../../src/pixels/geometry.js';
import type { Samples } from '../../../src/pixels/pixels.js';
import { corrupt, ImageError, messageOf, unsupported } from '../../../src/protocol/errors.js';
import type { Conversion } from '../conversion.js';
import { convert } from '../conversion.js';

export interface TileJob extends Size {
  file: Uint8Array;
  /** Which of the file's images to decode. */
  itemId: number;
  /** Whether the result has 16 bits a sample. */
  deep: boolean;
  isPremultiplied: boolean;
  conversion: Conversion | undefined;
  /** The most pixels that libheif may allocate for one picture. */
  maxPixels: number;
}

type Pointer = number;
type LibHeif = Record<`_${string}`, (...values: number[]) => number> & { HEAPU8: Uint8Array; HEAP32: Int32Array };

// The values of heif.h.
const RGB = 1;
const Chroma = { rgba: 11, littleEndianRgba: 15 };
const INTERLEAVED = 10;
const UNSUPPORTED_FEATURE = 4;
const SECURITY_LIMIT = 1000;
const MAX_PIXELS_FIELD = 8;

const FAULT = 'A tile of the HEIC cannot be decoded';

/** Loading takes 50 ms, so a thread keeps its decoder. */
let loaded: TileDecoder | undefined;

export const tileDecoding = {
  name: 'heic',
  open: (libheifPath: string) => ({
    // Not on opening: the tile before this one may yet ruin the decoder.
    decode(job: TileJob): Samples {
      loaded ??= new TileDecoder(load(libheifPath));
      return loaded.decode(job);
    },
    close: ignore,
  }),
};

function load(path: string): LibHeif {
  try {
    // libheif prints its complaints about a damaged file, which the error repeats.
    return createRequire(path)(path)({ print: ignore, printErr: ignore });
  } catch (error) {
    throw unsupported(`The file is a HEIC image, and libheif-js could not start: ${messageOf(error)}`);
  }
}

/** Gives the RGBA samples of one picture of a HEIC. */
class TileDecoder {
  readonly #heif: LibHeif;
  /** Room for a `heif_error`, which has a code, a subcode and a message, and for one result. */
  readonly #error: Pointer;
  readonly #result: Pointer;

  constructor(heif: LibHeif) {
    this.#heif = heif;
    this.#error = heif._malloc(16);
    this.#result = this.#error + 12;
  }

  decode(job: TileJob): Samples {
    try {
      return this.#decode(job);
    } catch (error) {
      if (error instanceof ImageError) throw error;
      loaded = undefined; // After a trap, libheif's memory cannot be trusted.
      throw corrupt(`${FAULT}: ${messageOf(error)}`);
    }
  }

  #decode(job: TileJob): Samples {
    const [heif, error, result] = [this.#heif, this.#error, this.#result];
    const [context, file] = [heif._heif_context_alloc(), heif._malloc(job.file.length)];
    let [handle, image] = [0, 0];
    try {
      heif.HEAPU8.set(job.file, file);
      const limit = heif._heif_context_get_security_limits(context) + MAX_PIXELS_FIELD;
      new DataView(heif.HEAPU8.buffer).setBigUint64(limit, BigInt(job.maxPixels), true);
      heif._heif_context_read_from_memory_without_copy(error, context, file, job.file.length, 0);
      this.#check();
      heif._heif_context_get_image_handle(error, context, job.itemId, result);
      this.#check();
      handle = this.#intAt(result);
      heif._heif_decode_image(error, handle, result, RGB, job.deep ? Chroma.littleEndianRgba : Chroma.rgba, 0);
      this.#check();
      image = this.#intAt(result);
      return this.#samplesOf(image, job);
    } finally {
      if (image) heif._heif_image_release(image);
      if (handle) heif._heif_image_handle_release(handle);
      heif._heif_context_free(context);
      heif._free(file);
    }
  }

  /** Throws the error of the last call, if it had one. */
  #check(): void {
    const [code, subcode, textAt] = [0, 4, 8].map((offset) => this.#intAt(this.#error + offset));
    if (code === 0) return;
    const text = this.#heif.HEAPU8.subarray(textAt);
    const message = new TextDecoder().decode(text.subarray(0, text.indexOf(0))).trim();
    if (subcode === SECURITY_LIMIT) throw corrupt(`${FAULT}: it is larger than it claims (${message})`);
    throw (code === UNSUPPORTED_FEATURE ? unsupported : corrupt)(`${FAULT}: ${message}`);
  }

  #samplesOf(image: Pointer, job: TileJob): Samples {
    const heif = this.#heif;
    const width = heif._heif_image_get_width(image, INTERLEAVED);
    const height = heif._heif_image_get_height(image, INTERLEAVED);
    if (!sameSize({ width, height }, job))
      throw corrupt(`${FAULT}: it has ${width}×${height} pixels, not what it claims`);
    const plane = heif._heif_image_get_plane_readonly(image, INTERLEAVED, this.#result);
    const [stride, rowBytes] = [this.#intAt(this.#result), width * (job.deep ? 8 : 4)];
    const bytes = new Uint8Array(height * rowBytes);
    for (let y = 0, from = plane; y < height; y++, from += stride)
      bytes.set(heif.HEAPU8.subarray(from, from + rowBytes), y * rowBytes);
    const samples = job.deep ? new Uint16Array(bytes.buffer) : bytes;
    if (job.deep) widen(samples, heif._heif_image_get_bits_per_pixel_range(image, INTERLEAVED));
    if (job.isPremultiplied) unpremultiply(samples, job.deep ? 0xffff : 0xff);
    if (job.conversion) convert(samples, job.conversion);
    return samples;
  }

  #intAt(address: Pointer): number {
    return this.#heif.HEAP32[address >>> 2];
  }
}

function widen(samples: Samples, bits: number): void {
  for (let i = 0; i < samples.length; i++) samples[i] = (samples[i] << (16 - bits)) | (samples[i] >>> (2 * bits - 16));
}

function unpremultiply(samples: Samples, opaque: number): void {
  for (let i = 0; i < samples.length; i += 4) {
    const scale = opaque / (samples[i + 3] || opaque);
    for (let at = i; at < i + 3; at++) samples[at] = Math.min(opaque, samples[at] * scale + 0.5);
  }
}

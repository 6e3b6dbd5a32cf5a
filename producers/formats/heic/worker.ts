// Runs in a worker thread. It calls libheif's C functions, since its JavaScript class gives only 8 bits.

import { createRequire } from 'node:module';
import { move } from 'piscina';
import { type Size, sameSize } from '../../../src/pixels/geometry.js';
import type { Samples } from '../../../src/pixels/pixels.js';
import type { Conversion } from '../conversion.js';
import { convert } from '../conversion.js';

export interface TileJob extends Size {
  file: Uint8Array;
  /** Whether the result has 16 bits a sample. */
  deep: boolean;
  isPremultiplied: boolean;
  conversion: Conversion | undefined;
  /** The most pixels that libheif may allocate for one picture. */
  maxPixels: number;
}

/** RGBA samples, or what is wrong with the file. */
export type TileResult = Samples | { fault: string; isUnsupported?: boolean };

type Pointer = number;
type LibHeif = Record<`_${string}`, (...values: number[]) => number> & { HEAPU8: Uint8Array; HEAP32: Int32Array };

// The values of heif.h.
const RGB = 1;
const Chroma = { rgba: 11, littleEndianRgba: 15 };
const INTERLEAVED = 10;
const UNSUPPORTED_FEATURE = 4;
const SECURITY_LIMIT = 1000;
const MAX_PIXELS_FIELD = 8;

// The decoder prints its complaints about a damaged file, which the error repeats. Only this thread is silenced.
console.error = console.log = (): void => {};
const heif: LibHeif = createRequire(import.meta.url)('libheif-js/wasm-bundle');
/** Room for a `heif_error`, which has a code, a subcode and a message, and for one result. */
const error = heif._malloc(16);
const result = error + 12;
const intAt = (address: Pointer): number => heif.HEAP32[address >>> 2];

export default function decodeTile(job: TileJob): unknown {
  try {
    const decoded = decode(job);
    return 'fault' in decoded ? decoded : move(decoded);
  } catch {
    // After a trap, libheif's memory cannot be trusted. This ends the thread alone, and the pool starts another.
    return process.exit(1);
  }
}

function decode(job: TileJob): TileResult {
  const [context, file] = [heif._heif_context_alloc(), heif._malloc(job.file.length)];
  let [handle, image] = [0, 0];
  try {
    heif.HEAPU8.set(job.file, file);
    const limit = heif._heif_context_get_security_limits(context) + MAX_PIXELS_FIELD;
    new DataView(heif.HEAPU8.buffer).setBigUint64(limit, BigInt(job.maxPixels), true);
    heif._heif_context_read_from_memory_without_copy(error, context, file, job.file.length, 0);
    if (intAt(error)) return fault();
    heif._heif_context_get_primary_image_handle(error, context, result);
    if (intAt(error)) return fault();
    handle = intAt(result);
    heif._heif_decode_image(error, handle, result, RGB, job.deep ? Chroma.littleEndianRgba : Chroma.rgba, 0);
    if (intAt(error)) return fault();
    image = intAt(result);
    return samplesOf(image, job);
  } finally {
    if (image) heif._heif_image_release(image);
    if (handle) heif._heif_image_handle_release(handle);
    heif._heif_context_free(context);
    heif._free(file);
  }
}

function fault(): TileResult {
  const text = heif.HEAPU8.subarray(intAt(error + 8));
  const message = Buffer.from(text.subarray(0, text.indexOf(0)))
    .toString()
    .trim();
  if (intAt(error + 4) === SECURITY_LIMIT) return { fault: `it is larger than it claims (${message})` };
  return { fault: message, isUnsupported: intAt(error) === UNSUPPORTED_FEATURE };
}

function samplesOf(image: Pointer, job: TileJob): TileResult {
  const [width, height] = [
    heif._heif_image_get_width(image, INTERLEAVED),
    heif._heif_image_get_height(image, INTERLEAVED),
  ];
  if (!sameSize({ width, height }, job)) return { fault: `it has ${width}×${height} pixels, not what it claims` };
  const plane = heif._heif_image_get_plane_readonly(image, INTERLEAVED, result);
  const [stride, rowBytes] = [intAt(result), width * (job.deep ? 8 : 4)];
  const bytes = new Uint8Array(height * rowBytes);
  for (let y = 0, from = plane; y < height; y++, from += stride)
    bytes.set(heif.HEAPU8.subarray(from, from + rowBytes), y * rowBytes);
  const samples = job.deep ? new Uint16Array(bytes.buffer) : bytes;
  if (job.deep) widen(samples, heif._heif_image_get_bits_per_pixel_range(image, INTERLEAVED));
  if (job.isPremultiplied) unpremultiply(samples, job.deep ? 0xffff : 0xff);
  if (job.conversion) convert(samples, job.conversion);
  return samples;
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

import { availableParallelism } from 'node:os';
import sharp, { type Metadata, type ResizeOptions, type Sharp } from 'sharp';
import { codecQueue } from '../src/async/codec-queue.js';
import { viewOf } from '../src/bytes/bytes.js';
import { areaOf, describeSize, type Size, sameSize, wholeOf } from '../src/pixels/geometry.js';
import { GRAY_8, indexGrays } from '../src/pixels/gray.js';
import { isNeutral, isOpaque } from '../src/pixels/inspect.js';
import { bytesOf, directPixels, type Pixels } from '../src/pixels/pixels.js';
import { corrupt, ImageError } from '../src/protocol/errors.js';
import type { Sizing } from '../src/scaling/scaling.js';

/** Calls that one image keeps in flight. */
export const CALLS_IN_FLIGHT = Math.min(3, availableParallelism() + 1);

/** `ensureAlpha` takes 0.4 ms to set up, in which this many pixels can be given their alpha here. */
const OWN_ALPHA_PIXELS = 1 << 17;
const OPAQUE = 0xff << 24;

/** Whether a second call would run beside a first. Without glibc's allocator, sharp itself keeps two cores busy with a JPEG. */
export function hasIdleCore(): boolean {
  return codecQueue.idle && availableParallelism() >= 2 * Math.min(2, sharp.concurrency());
}

export interface SharpRequest {
  /** The format's name, for messages. */
  kind: string;
  /** The size that the header gives. */
  size: Size;
  /** Reduce on loading. */
  fit?: { init: Size; sizing: Sizing };
  signal: AbortSignal;
  /** Grey of up to 8 bits without alpha, which is delivered as indices. */
  gray?: boolean;
  /** Keep 16 bits: what the source's samples are. */
  deep?: 'rgb16' | 'grey16';
  hasProfile?: boolean;
  /** Whether the profile may be applied after `fit`, to fewer pixels. */
  convertsLate?: boolean;
  /** Fail on anything that makes the decoder warn. */
  strict?: boolean;
  page?: number;
}

/** Decodes a whole file, as stored: without its orientation. */
export async function decodeWithSharp(file: Uint8Array, request: SharpRequest): Promise<Pixels> {
  const { kind, fit, deep } = request;
  const size = fit?.init ?? request.size;
  const run = (resize?: ResizeOptions): Promise<{ data: Uint8Array; info: Size & { channels: number } }> =>
    call(request, () => {
      const image = pipelineFor(file, request);
      if (resize) image.resize(resize);
      return image.toBuffer({ resolveWithObject: true });
    });
  let { data, info } = await run(fit?.sizing);
  // The size has been announced, so it holds even where a loader rounds in its own way.
  if (fit && !sameSize(info, size)) {
    ({ data, info } = await run({ width: size.width, height: size.height, fit: 'fill' }));
  }
  if (!sameSize(info, size)) {
    throw corrupt(`The ${kind} header says ${describeSize(size)}, but the pixels are ${describeSize(info)}`);
  }
  const rect = wholeOf(size);
  if (info.channels === 1) return { ...rect, encoding: 'indexed', data: bytesOf(data), palette: GRAY_8 };
  const samples = deep ? new Uint16Array(data.buffer, data.byteOffset, data.length / 2) : bytesOf(data);
  const pixels = directPixels(rect, info.channels === 3 ? withAlpha(data) : samples);
  // Grey that went through a profile comes back as RGBA.
  return request.gray && isNeutral(pixels) && isOpaque(pixels) ? indexGrays(pixels) : pixels;
}

/** Each load ends with its pixel, so that none runs past the end. */
function withAlpha(rgb: Uint8Array): Uint8Array {
  const [view, words] = [viewOf(rgb), new Int32Array(rgb.length / 3)];
  words[0] = rgb[0] | (rgb[1] << 8) | (rgb[2] << 16) | OPAQUE;
  for (let i = 1; i < words.length; i++) words[i] = (view.getInt32(3 * i - 1, true) >> 8) | OPAQUE;
  return bytesOf(words);
}

export function inspectWithSharp(
  file: Uint8Array,
  request: Pick<SharpRequest, 'kind' | 'signal' | 'page'>,
): Promise<Metadata> {
  return call(request, () => sharp(file, { failOn: 'error', limitInputPixels: false, page: request.page }).metadata());
}

function pipelineFor(file: Uint8Array, request: SharpRequest): Sharp {
  const { size, fit, gray, deep, hasProfile, strict, page } = request;
  const ignoreIcc = Boolean(fit && request.convertsLate);
  // The pixel limit has been applied to the header, and may be higher than sharp's own.
  const image = sharp(file, { failOn: strict ? 'warning' : 'error', limitInputPixels: false, page, ignoreIcc });
  if (ignoreIcc) image.withIccProfile('srgb');
  if (gray && !hasProfile) return image.toColourspace('b-w').raw();
  if (!deep) return (areaOf(size) > OWN_ALPHA_PIXELS ? image.ensureAlpha() : image).raw();
  image.toColourspace('rgb16');
  // sharp converts profiled 16-bit RGB to P3, and leaves it there unless it is told.
  if (hasProfile && deep === 'rgb16') image.withIccProfile('srgb');
  return image.ensureAlpha().raw({ depth: 'ushort' });
}

function call<T>({ kind, signal }: Pick<SharpRequest, 'kind' | 'signal'>, work: () => Promise<T>): Promise<T> {
  // sharp's error text is process-wide and may be about another image, so it is only the cause.
  const refuse = (cause: unknown): never => {
    throw new ImageError('CORRUPT', `The ${kind} data is damaged, or uses a feature that cannot be decoded`, { cause });
  };
  return codecQueue.run(() => work().catch(refuse), signal);
}

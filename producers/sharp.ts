import { availableParallelism } from 'node:os';
import sharp, { type Metadata, type ResizeOptions, type Sharp, type SharpOptions } from 'sharp';
import { codecQueue } from '../src/async/codec-queue.js';
import { concat, viewOf } from '../src/bytes/bytes.js';
import { areaOf, describeSize, type Size, sameSize, wholeOf } from '../src/pixels/geometry.js';
import { GRAY_8, indexGrays } from '../src/pixels/gray.js';
import { isNeutral, isOpaque } from '../src/pixels/inspect.js';
import { bytesOf, directPixels, type Pixels } from '../src/pixels/pixels.js';
import { recycle } from '../src/pixels/recycle.js';
import { corrupt, ImageError, unsupported } from '../src/protocol/errors.js';
import type { Sizing } from '../src/scaling/scaling.js';

/** Calls that one image keeps in flight. */
export const CALLS_IN_FLIGHT = Math.min(3, availableParallelism() + 1);

/** `ensureAlpha` takes 0.4 ms to set up, in which this many pixels can be given their alpha here. */
const OWN_ALPHA_PIXELS = 1 << 17;
const OPAQUE = 0xff << 24;

/** sharp refuses to load an SVG with a longer side, at the scale that it draws. */
export const LONGEST_SVG_SIDE = 32_767;

export interface SharpRequest {
  /** The format's name, for messages. */
  kind: string;
  /** The size that the header gives. */
  size: Size;
  /** Of a file with several pictures. */
  page?: number;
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
  /** Lifts the loader's own guards. The caller has bounded what the file can cost. */
  unlimited?: boolean;
  /** Lab, to which sharp cannot add an alpha channel. */
  lab?: boolean;
  /** The pixels will not be delivered, so they come in an array that `recycle` can free. That takes a copy. */
  isScratch?: boolean;
}

interface RawResult {
  data: Uint8Array;
  info: Size & { channels: number };
}

/** Decodes a whole file, as stored: without its orientation. A file in parts is joined only while sharp reads it. */
export async function decodeWithSharp(file: Uint8Array | Uint8Array[], request: SharpRequest): Promise<Pixels> {
  const { fit, deep } = request;
  const size = fit?.init ?? request.size;
  const run = (resize?: ResizeOptions): Promise<RawResult> =>
    call(request, () => {
      const whole = Array.isArray(file) ? concat(file) : file;
      const image = pipelineFor(whole, request);
      if (resize) image.resize(resize);
      const result = request.isScratch ? image.toUint8Array() : image.toBuffer({ resolveWithObject: true });
      return result.finally(() => whole !== file && recycle(whole));
    });
  let result = await run(fit?.sizing);
  // The size has been announced, so it holds even where a loader rounds in its own way.
  if (fit && !sameSize(result.info, size)) result = await run({ width: size.width, height: size.height, fit: 'fill' });
  checkResult(result, { ...request, size }, deep ? [4] : request.gray ? [1, 3, 4] : [3, 4]);
  const { data, info } = result;
  const rect = wholeOf(size);
  if (info.channels === 1) return { ...rect, encoding: 'indexed', data: bytesOf(data), palette: GRAY_8 };
  const samples = deep ? new Uint16Array(data.buffer, data.byteOffset, data.length / 2) : bytesOf(data);
  const pixels = directPixels(rect, info.channels === 3 ? withAlpha(data) : samples);
  // Grey that went through a profile comes back as RGBA.
  return request.gray && isNeutral(pixels) && isOpaque(pixels) ? indexGrays(pixels) : pixels;
}

/** The samples of a file that is labelled as grey, with `count` to a pixel: a function from pixel and sample to value. */
export async function samplesWithSharp(
  file: Uint8Array,
  request: SharpRequest,
  count: number,
): Promise<(pixel: number, sample: number) => number> {
  const { deep } = request;
  // As 8-bit grey, sharp would drop all but the first sample. As RGB, it gives the first three times.
  const repeats = deep || count === 1 ? 0 : 2;
  const channels = count + repeats;
  const result = await call(request, () =>
    sharp(file, optionsFor(request))
      .toColourspace(deep ? 'grey16' : repeats ? 'srgb' : 'b-w')
      .raw({ depth: deep ? 'ushort' : 'uchar' })
      .toBuffer({ resolveWithObject: true }),
  );
  checkResult(result, request, [channels]);
  const { data } = result;
  const values = deep ? new Uint16Array(data.buffer, data.byteOffset, data.length / 2) : data;
  return (pixel, sample) => values[pixel * channels + repeats + sample];
}

/** Decodes every row and keeps none. It fails as `decodeWithSharp` does. */
export async function rehearseWithSharp(file: Uint8Array, request: SharpRequest): Promise<void> {
  const column: ResizeOptions = { width: 1, height: request.size.height, fit: 'fill', kernel: 'nearest' };
  await call(request, () => sharp(file, optionsFor(request)).resize(column).raw().toBuffer());
}

/** Raw output has as many channels as the file has samples, and would be wrong pixels if it were taken on trust. */
function checkResult({ data, info }: RawResult, { kind, size, deep }: SharpRequest, channels: number[]): void {
  if (!sameSize(info, size)) {
    throw corrupt(`The ${kind} header says ${describeSize(size)}, but the pixels are ${describeSize(info)}`);
  }
  if (!channels.includes(info.channels) || data.length !== areaOf(size) * info.channels * (deep ? 2 : 1)) {
    throw unsupported(`The ${kind} image decodes to ${info.channels} channels, in a layout that cannot be shown`);
  }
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
  request: Pick<SharpRequest, 'kind' | 'signal' | 'unlimited' | 'page'>,
): Promise<Metadata> {
  return call(request, () => sharp(file, optionsFor(request)).metadata());
}

/** Our limits have been applied to the header, and may be higher than sharp's own. */
function optionsFor({ strict, unlimited, page }: Pick<SharpRequest, 'strict' | 'unlimited' | 'page'>): SharpOptions {
  const limitInputChannels = unlimited ? false : undefined;
  return { failOn: strict ? 'warning' : 'error', limitInputPixels: false, limitInputChannels, unlimited, page };
}

/** As a layer over a clear canvas, an SVG may have any size. */
function drawnAsLayer(file: Uint8Array, request: SharpRequest): Sharp {
  const { width, height } = request.size;
  const options = optionsFor(request);
  const input = Buffer.from(file.buffer, file.byteOffset, file.length);
  const canvas = sharp({ ...options, create: { width, height, channels: 4, background: '#0000' } });
  return canvas.composite([{ ...options, input, blend: 'source' }]);
}

function pipelineFor(file: Uint8Array, request: SharpRequest): Sharp {
  const { size, fit, gray, deep, hasProfile, lab } = request;
  if (request.kind === 'SVG' && !fit && Math.max(size.width, size.height) > LONGEST_SVG_SIDE) {
    return drawnAsLayer(file, request).raw();
  }
  const ignoreIcc = Boolean(fit && request.convertsLate);
  const image = sharp(file, { ...optionsFor(request), ignoreIcc });
  if (ignoreIcc) image.withIccProfile('srgb');
  if (gray && !hasProfile) return image.toColourspace('b-w').raw();
  if (!deep) return (areaOf(size) > OWN_ALPHA_PIXELS && !lab ? image.ensureAlpha() : image).raw();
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

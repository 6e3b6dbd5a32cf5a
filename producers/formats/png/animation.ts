import { viewOf } from '../../../src/bytes/bytes.js';
import { contains, describeRect, sameSize, wholeOf } from '../../../src/pixels/geometry.js';
import type { ImageInfo } from '../../../src/protocol/contracts.js';
import { corrupt } from '../../../src/protocol/errors.js';
import type { ImageEvent } from '../../../src/protocol/events.js';
import { warning } from '../../../src/protocol/events.js';
import { defaultLimits, enforce } from '../../../src/protocol/limits.js';
import { Compositor, type FramePlan } from '../../../src/stages/compositor.js';
import type { DecodeContext } from '../../format.js';
import type { Header } from './header.js';
import { ImageData, type PngFile } from './image-data.js';
import { passChunk } from './metadata.js';

const FRAME_CONTROL_BYTES = 26;
const DISPOSALS = ['keep', 'clear', 'restore'] as const;

export interface AnimationControl {
  frames: number;
  loop: number;
}

/** §11.3.6.1. Without a valid `acTL` before the image data, the file is a still. */
export function animationControlOf({ chunks }: Header): AnimationControl | undefined {
  const data = chunks.get('acTL');
  const frames = data?.length === 8 && viewOf(data).getUint32(0);
  return frames ? { frames, loop: viewOf(data).getUint32(4) } : undefined;
}

/** Returns the last frame's data, which has yet to be finished. */
export async function* readAnimation(
  file: PngFile,
  info: ImageInfo,
  { frames, loop }: AnimationControl,
  context: DecodeContext,
): AsyncGenerator<ImageEvent, ImageData> {
  const { header } = file;
  // The default image is a frame only if an fcTL comes before it. If not, the first frame may leave holes.
  const firstControl = header.chunks.get('fcTL');
  yield {
    type: 'init',
    width: header.width,
    height: header.height,
    info: { ...info, loop, hasAlpha: info.hasAlpha || !firstControl },
  };
  // An absurd count is refused now. Under a low limit, the frames before it are still delivered.
  if (frames > defaultLimits.maxFrames) enforce(context.limits, 'maxFrames', frames);

  const compositor = new Compositor(header);
  if (!firstControl && (await file.chunks.lacks('fcTL', context.limits.maxMetadataBytes))) {
    // Browsers fall back on the default image too.
    yield warning('The APNG has no frames, so its default image is shown');
    const plan: FramePlan = { rect: wholeOf(header), dispose: 'keep', blend: false, duration: 0 };
    const image = new ImageData(file, 'IDAT', plan.rect);
    yield* compositor.frame(plan, image.pixels(false));
    return image;
  }
  for (;;) {
    const index = compositor.frameCount;
    const control = index === 0 && firstControl;
    const plan = parseFrameControl(file, control || (await readFrameControl(file, index, context)));
    if (control && !sameSize(plan.rect, header)) throw corrupt("The APNG's first frame does not fill the canvas");
    if (!control) await skipUntil(file, 'fdAT', index, context);

    const image = new ImageData(file, control ? 'IDAT' : 'fdAT', plan.rect);
    yield* compositor.frame(plan, image.pixels(context.previews && index === 0));
    if (compositor.frameCount === frames) return image;
    yield* image.finish();
  }
}

async function readFrameControl(file: PngFile, index: number, context: DecodeContext): Promise<Uint8Array | undefined> {
  await skipUntil(file, 'fcTL', index, context);
  return (await file.chunks.peek()).length === FRAME_CONTROL_BYTES ? file.chunks.read() : undefined;
}

async function skipUntil(
  { chunks }: PngFile,
  type: 'fcTL' | 'fdAT',
  index: number,
  context: DecodeContext,
): Promise<void> {
  for (let chunk = await chunks.peek(); chunk.type !== type; chunk = await chunks.peek()) {
    if (['fcTL', 'fdAT', 'IEND'].includes(chunk.type)) throw corrupt(`Frame ${index} of the APNG has no ${type} chunk`);
    if (chunk.type !== 'IDAT') context.countMetadata(chunk.length);
    await passChunk(chunks, chunk, context);
  }
}

/** §11.3.6.2 */
function parseFrameControl({ chunks, header }: PngFile, data: Uint8Array | undefined): FramePlan {
  if (data?.length !== FRAME_CONTROL_BYTES) throw corrupt('The APNG has a damaged fcTL chunk');
  chunks.checkSequence(data);
  const view = viewOf(data);
  const [width, height, x, y] = [4, 8, 12, 16].map((at) => view.getUint32(at));
  const rect = { x, y, width, height };
  const [dispose, blend] = [DISPOSALS[data[24]], data[25]];
  if (!contains(header, rect)) throw corrupt(`An APNG frame of ${describeRect(rect)} is not inside the canvas`);
  if (!dispose || blend > 1) throw corrupt('An APNG frame has an unknown disposal or blend operation');
  return { rect, dispose, blend: blend === 1, duration: (1000 * view.getUint16(20)) / (view.getUint16(22) || 100) };
}

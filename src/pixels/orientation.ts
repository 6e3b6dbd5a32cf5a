import { kernel } from './gather.generated.js';
import type { Rect, Size } from './geometry.js';
import { type Pixels, pixelsLike } from './pixels.js';

/** How to get from stored to upright: first transpose, then mirror. */
export interface Turn {
  transpose: boolean;
  mirrorX: boolean;
  mirrorY: boolean;
}

/** The turn for an EXIF orientation, 1 to 8. */
export function turnFor(orientation: number): Turn {
  return {
    transpose: orientation >= 5,
    mirrorX: [2, 3, 6, 7].includes(orientation),
    mirrorY: [3, 4, 7, 8].includes(orientation),
  };
}

export function orientationOf({ transpose, mirrorX, mirrorY }: Turn): number {
  return (transpose ? 4 : 0) + (mirrorY ? 4 - Number(mirrorX) : 1 + Number(mirrorX));
}

export function turnSize({ width, height }: Size, { transpose }: Turn): Size {
  return transpose ? { width: height, height: width } : { width, height };
}

/** Where `rect` lies on the turned canvas. `canvas` is the size after the turn. */
export function turnRect(rect: Rect, canvas: Size, turn: Turn): Rect {
  const { width, height } = turnSize(rect, turn);
  const [left, top] = turn.transpose ? [rect.y, rect.x] : [rect.x, rect.y];
  const x = turn.mirrorX ? canvas.width - left - width : left;
  const y = turn.mirrorY ? canvas.height - top - height : top;
  return { x, y, width, height };
}

/** Where `pixels` lie, and how they look, on the turned canvas. */
export function turnPixels(pixels: Pixels, canvas: Size, turn: Turn): Pixels {
  const rect = turnRect(pixels, canvas, turn);
  const { width, height } = rect;

  // Steps through the source for one pixel right and one pixel down in the result.
  const size = pixels.data.byteLength / (width * height);
  const [across, down] = turn.transpose ? [pixels.width * size, size] : [size, pixels.width * size];
  const first = (turn.mirrorX ? (width - 1) * across : 0) + (turn.mirrorY ? (height - 1) * down : 0);

  const space = kernel.open();
  const [source, target] = [space.store(pixels.data), space.allocate(pixels.data.byteLength)];
  space.api.gather(
    source + first,
    turn.mirrorX ? -across : across,
    turn.mirrorY ? -down : down,
    size,
    width,
    height,
    target,
  );
  const bytes = space.view(target, pixels.data.byteLength).slice();
  space.close();
  return pixelsLike(pixels, rect, pixels.encoding === 'rgba16' ? new Uint16Array(bytes.buffer) : bytes);
}

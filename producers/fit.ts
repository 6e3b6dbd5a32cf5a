import { boxOf } from '../src/operators/resize.js';
import { type Size, sameSize } from '../src/pixels/geometry.js';
import { type Turn, turnSize } from '../src/pixels/orientation.js';
import type { XSizeChooser } from '../src/protocol/contracts.js';
import { toImageError } from '../src/protocol/errors.js';
import type { InitEvent } from '../src/protocol/events.js';
import { fitInside, type Scaling, shrinkToFit, stretchTo } from '../src/scaling/scaling.js';
import { scaledHeader } from '../src/stages/scaled.js';
import { turnHeader } from '../src/stages/turned.js';
import type { FitTarget } from './format.js';

export interface FitSettings {
  fit?: Size;
  chooser?: XSizeChooser;
}

export interface FitPlan extends FitTarget {
  scaling: Scaling;
}

/** The formats whose loaders shrink, and round, in a way of their own. */
const LOADERS = new Map([
  ['jpeg', fitJpeg],
  ['webp', fitWebp],
]);

/** How the stored image is reduced, if at all. The box is for the upright image, and the chooser's comes first. */
export async function planFit(
  stored: InitEvent,
  turn: Turn,
  { fit, chooser }: FitSettings,
): Promise<FitPlan | undefined> {
  const upright = (chooser && (await ask(chooser, turnHeader(stored, turn)))) ?? fit;
  if (!upright) return undefined;
  const { width, height } = turnSize(upright, turn);
  const box = { width: Math.min(width, stored.width), height: Math.min(height, stored.height) };
  const scaling = (LOADERS.get(stored.info.format) ?? fitInside)(stored, box);
  if (sameSize(scaling, stored)) return undefined;
  return { scaling, box, init: scaledHeader(stored, scaling) };
}

async function ask(chooser: XSizeChooser, { width, height, info }: InitEvent): Promise<Size | undefined> {
  try {
    const box = await chooser.chooseSize(width, height, info);
    return box ? boxOf(box) : undefined;
  } catch (error) {
    throw toImageError(error, 'CONSUMER_FAILED', 'The size chooser failed');
  }
}

/** sharp has libjpeg shrink by 2, 4 or 8 first. That drops the odd pixels, which can change how a side rounds. */
function fitJpeg(source: Size, box: Size): Scaling {
  const shrink = Math.min(shrinkToFit(source, box), source.width, source.height);
  const step = [8, 4, 2].find((factor) => Math.floor(shrink) > factor) ?? 1;
  const loaded = { width: Math.floor(source.width / step), height: Math.floor(source.height / step) };

  const { width, height, window } = fitInside(loaded, box);
  return {
    width,
    height,
    step,
    window: { x: window.x * step, y: window.y * step, width: window.width * step, height: window.height * step },
  };
}

/** libvips rounds a WebP's halves to even. */
function fitWebp(source: Size, box: Size): Scaling {
  const scale = 1 / shrinkToFit(source, box);
  const round = (side: number): number => Math.max(1, side % 1 === 0.5 ? 2 * Math.round(side / 2) : Math.round(side));
  return stretchTo(source, { width: round(source.width * scale), height: round(source.height * scale) });
}

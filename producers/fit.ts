import { areaOf, sameSize } from '../src/pixels/geometry.js';
import type { Turn } from '../src/pixels/orientation.js';
import type { XSizeChooser } from '../src/protocol/contracts.js';
import { toImageError } from '../src/protocol/errors.js';
import type { InitEvent } from '../src/protocol/events.js';
import type { Limits } from '../src/protocol/limits.js';
import type { Offer } from '../src/protocol/offer.js';
import type { ProductionControl } from '../src/protocol/production.js';
import type { Sizing } from '../src/scaling/scaling.js';
import { scalingOf, turnSizing } from '../src/scaling/scaling.js';
import type { Shape } from '../src/scaling/shape.js';
import { shapeOf } from '../src/scaling/shape.js';
import { demandOf, sizingIn } from '../src/stages/demand.js';
import { Placement } from '../src/stages/resized.js';
import { scaledHeader } from '../src/stages/scaled.js';
import { turnHeader } from '../src/stages/turned.js';
import type { FitTarget, Reduction } from './format.js';
import { LONGEST_SVG_SIDE } from './sharp.js';

export interface FitSettings {
  limits: Limits;
  fit?: Shape;
  chooser?: XSizeChooser;
}

/** What the options and the consumers want of one image. */
export interface FitPlan {
  reduction?: Reduction;
  /** What `fit` or the chooser makes of the upright image. */
  placement?: Placement;
  previews: boolean;
}

/** The chooser comes before `fit`, and either before the size that the consumers demand. */
export async function planFit(
  stored: InitEvent,
  turn: Turn,
  { fit, chooser, limits }: FitSettings,
  production: ProductionControl,
): Promise<FitPlan> {
  const { maxPixels } = limits;
  const upright: Offer = { ...turnHeader(stored, turn), fromFile: turn, maxPixels };
  const shape = (chooser && (await ask(chooser, upright))) ?? fit;
  const placement = shape && new Placement(upright, shape);
  const demand = await demandOf(production, placement ? { ...placement.header, maxPixels } : upright);
  const sizing = placement?.sizing ?? sizingIn(demand);
  const reduction = sizing && planReduction(stored, turnSizing(sizing, turn), maxPixels);
  return { reduction, placement, previews: demand.previews !== false };
}

async function ask(chooser: XSizeChooser, { width, height, info }: InitEvent): Promise<Shape | undefined> {
  try {
    const box = await chooser.chooseSize(width, height, info);
    return box ? shapeOf(box, 'inside') : undefined;
  } catch (error) {
    throw toImageError(error, 'CONSUMER_FAILED', 'The size chooser failed');
  }
}

/** Enlarging gains nothing at the source, unless the image is a drawing. */
function planReduction(stored: InitEvent, sizing: Sizing, maxPixels: number): Reduction | undefined {
  const scaling = scalingOf(stored, sizing, stored.info.format);
  const { width, height } = scaling;
  const shrinks = width < stored.width || height < stored.height;
  const isDrawn = stored.info.format === 'svg' && Math.max(width, height) <= LONGEST_SVG_SIDE;
  if (sameSize(scaling, stored) || !(shrinks || isDrawn) || areaOf(scaling) > maxPixels) return undefined;
  return { scaling, sizing, init: scaledHeader(stored, scaling) };
}

/** A reduction as plug-ins know it: a box to fit inside. `undefined` if no box gives its size. */
export function fitTargetOf(stored: InitEvent, { init, sizing }: Reduction): FitTarget | undefined {
  const { width = init.width, height = init.height } = sizing.fit === 'inside' ? sizing : init;
  const inside = scalingOf(stored, { width, height, fit: 'inside' }, stored.info.format);
  return sameSize(inside, init) && areaOf(init) < areaOf(stored) ? { init, box: { width, height } } : undefined;
}

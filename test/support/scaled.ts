import sharp from 'sharp';
import { expect } from 'vitest';
import { DONE, meanError, premultiplied } from './record.js';

const raw = (image) => image.ensureAlpha().raw().toBuffer({ resolveWithObject: true });
const resized = ({ data, info: { width, height } }, shape) =>
  raw(sharp(data, { raw: { width, height, channels: 4 } }).resize(shape));

/** sharp drops the last columns and rows of a JPEG that it shrinks on loading. This is its result without that fault. */
async function fromAllPixels(file, shape) {
  const upright = () => sharp(file, { autoOrient: true });
  const isFramed = shape.height && ['cover', 'contain'].includes(shape.fit);
  const fit = isFramed ? { cover: 'outside', contain: 'inside' }[shape.fit] : shape.fit;
  const { width, height } = (await raw(upright().resize({ ...shape, fit }))).info;
  const scaled = await resized(await raw(upright()), { width, height, fit: 'fill' });
  return isFramed ? resized(scaled, shape) : scaled;
}

/** `got` has the size that sharp gives the file in this shape, and its pixels within 3 of 255. */
export async function expectScaledAsBySharp(got, file, shape) {
  const errorFrom = ({ data }) => meanError(premultiplied(got.rgba), premultiplied(data));
  const truth = await raw(sharp(file, { autoOrient: true }).resize(shape));
  expect([got.status, got.width, got.height]).toEqual([DONE, truth.info.width, truth.info.height]);
  const mayLackEdges = got.info.format === 'jpeg' && errorFrom(truth) > 3;
  expect(errorFrom(mayLackEdges ? await fromAllPixels(file, shape) : truth)).toBeLessThanOrEqual(3);
}

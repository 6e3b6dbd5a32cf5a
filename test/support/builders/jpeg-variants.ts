// Valid JPEGs of random coefficients, in the many forms that ITU-T T.81 allows.
import { SAMPLINGS, segment } from './jpeg.js';
import { encodeScan } from './jpeg-entropy.js';
import { SCRIPTS } from './jpeg-scripts.js';
import { bytes, random, uint16 } from './pictures.js';

const [SOF0, SOF1, SOF2, SOI, EOI, SOS, DQT, DRI, APP14] = [0xc0, 0xc1, 0xc2, 0xd8, 0xd9, 0xda, 0xdb, 0xdd, 0xee];

const sampled = (text) => text.split(' ').map((pair) => pair.split('×').map(Number));

/** Blocks across and down for each component, and what names the colour space if it is not the usual one. */
export const LAYOUTS = {
  ...Object.fromEntries(Object.entries(SAMPLINGS).map(([name, factors]) => [name, { factors }])),
  '4:1:0': { factors: sampled('4×2 1×1 1×1') },
  '3×1': { factors: sampled('3×1 1×1 1×1') },
  'small luma': { factors: sampled('1×1 2×2 2×2') },
  'all 2×1': { factors: sampled('2×1 2×1 2×1') },
  'RGB by marker': { factors: sampled('1×1 1×1 1×1'), adobeTransform: 0 },
  'RGB by ids': { factors: sampled('1×1 1×1 1×1'), ids: bytes('RGB') },
  CMYK: { factors: sampled('1×1 1×1 1×1 1×1'), adobeTransform: 0 },
  YCCK: { factors: sampled('2×2 1×1 1×1 2×2'), adobeTransform: 2 },
};

/** The largest step of a quantisation table. One over 255 takes 16-bit entries. */
export const STRENGTHS = { finest: 1, fine: 8, medium: 40, coarse: 255, '16-bit': 700 };
/** A DC value that lacks its low bits is off by some steps, and must stay in range even so. */
const LARGEST_DC_STEP = 32;
/**
 * The DCT keeps a block's norm, which is at most 8 × 128 for 8-bit samples (§A.3.3).
 * Well beyond that, libjpeg's 16-bit vector code overflows, and its pixels are no standard.
 */
const LARGEST_NORM = 1023;

/** A layout, a strength, a script and `codes` are keys of `LAYOUTS`, `STRENGTHS`, `SCRIPTS` and `CODE_LENGTHS`. */
export function jpegVariant({
  width,
  height,
  layout = '4:2:0',
  strength = 'fine',
  script = 'sequential',
  codes = 'short',
  restartInterval = 0,
  seed = 1,
}) {
  // The first numbers of neighbouring seeds are alike.
  const next = random(Math.imul(seed, 0x9e3779b1));
  const { factors, adobeTransform, ids = [1, 2, 3, 4] } = LAYOUTS[layout];
  const frame = randomFrame(width, height, factors, STRENGTHS[strength], next);
  const scans = SCRIPTS[script]([...factors.keys()], next);
  const isWide = STRENGTHS[strength] > 255;
  const marker = scans[0].last === 0 ? SOF2 : isWide ? SOF1 : SOF0;
  // A baseline file has two Huffman tables of each class, and the others have four.
  const destinationOf = (component) => (marker === SOF0 ? Math.min(component, 1) : component);

  const scanWithTables = (scan) => {
    const { components, first, last, bitsLeft, refines } = scan;
    const mcus = mcusOf(frame, components, destinationOf);
    const intervals = inGroups(mcus, restartInterval || mcus.length).map((group) => group.flat());
    const { tables, data } = encodeScan(scan, intervals, codes);
    const selectors = components.flatMap((c) => [ids[c], 0x11 * destinationOf(c)]);
    const approximation = 16 * (refines ? bitsLeft + 1 : 0) + bitsLeft;
    return bytes(tables, segment(SOS, [components.length], selectors, [first, last, approximation]), data);
  };

  return bytes(
    [0xff, SOI],
    adobeTransform === undefined ? [] : segment(APP14, 'Adobe', uint16(100), [0, 0, 0, 0, adobeTransform]),
    ...frame.planes.map(({ steps }, c) => segment(DQT, isWide ? [0x10 | c, ...steps.flatMap(uint16)] : [c, ...steps])),
    segment(
      marker,
      [8, ...uint16(height), ...uint16(width), factors.length],
      factors.flatMap(([h, v], c) => [ids[c], 16 * h + v, c]),
    ),
    restartInterval ? segment(DRI, uint16(restartInterval)) : [],
    ...scans.map(scanWithTables),
    [0xff, EOI],
  );
}

const times = (length, make) => Array.from({ length }, (_, i) => make(i));
const inGroups = (list, size) => times(Math.ceil(list.length / size), (i) => list.slice(i * size, (i + 1) * size));
const grid = (across, down, make) => times(across * down, (i) => make(i % across, Math.floor(i / across)));

/** §A.1.1. A plane has blocks for whole MCUs, of which `across` and `down` reach into the image. */
function randomFrame(width, height, factors, largestStep, next) {
  const [mcuWidth, mcuHeight] = [0, 1].map((axis) => 8 * Math.max(...factors.map((pair) => pair[axis])));
  const [across, down] = [Math.ceil(width / mcuWidth), Math.ceil(height / mcuHeight)];
  const planes = factors.map(([h, v]) => {
    const steps = times(64, (k) => 1 + next(k === 0 ? Math.min(largestStep, LARGEST_DC_STEP) : largestStep));
    return {
      h,
      v,
      steps,
      across: Math.ceil((width * h) / mcuWidth),
      down: Math.ceil((height * v) / mcuHeight),
      rows: inGroups(randomBlocks(across * h * down * v, steps, next), across * h),
    };
  });
  return { across, down, planes };
}

/** Blocks come in stretches of one density, so that there are long runs of empty ones and of full ones. */
function randomBlocks(count, steps, next) {
  const blocks = [];
  while (blocks.length < count) {
    const density = [0, 0, 1, 3, 8, 20, 63][next(7)];
    for (let left = 1 + next(1 << next(9)); left > 0 && blocks.length < count; left--) {
      blocks.push(randomBlock(density, steps, next));
    }
  }
  return blocks;
}

/** About `density` AC coefficients. Where the steps allow it, a full block has 63 correction bits in a row. */
function randomBlock(density, steps, next) {
  const signed = (magnitude) => (next(2) ? magnitude : -magnitude);
  const block = Array(64).fill(0);
  block[0] = signed(next(1 + (Math.floor(LARGEST_NORM / steps[0]) >> next(4))));
  const share = Math.sqrt((LARGEST_NORM ** 2 - (block[0] * steps[0]) ** 2) / density);
  const least = density === 63 && next(2) ? 2 : 1;
  for (let n = 0; n < density; n++) {
    const k = 1 + (density === 63 ? n : next(63 >> next(4)));
    const most = Math.floor(share / steps[k]);
    block[k] = signed(Math.min(most, least + next(most >> next(8))));
  }
  return block;
}

/** §A.2: a scan of one component has one block in an MCU, and none outside the image. */
function mcusOf({ across, down, planes }, components, destinationOf) {
  const unit = (component, x, y) => ({
    block: planes[component].rows[y][x],
    component,
    destination: destinationOf(component),
  });
  if (components.length === 1) {
    const [c] = components;
    return grid(planes[c].across, planes[c].down, (x, y) => [unit(c, x, y)]);
  }
  return grid(across, down, (column, row) =>
    components.flatMap((c) => {
      const { h, v } = planes[c];
      return grid(h, v, (x, y) => unit(c, column * h + x, row * v + y));
    }),
  );
}

import { areaOf, type Size } from '../../../src/pixels/geometry.js';
import { corrupt, unsupported } from '../../../src/protocol/errors.js';
import { enforce, type Limits } from '../../../src/protocol/limits.js';
import type { Directory } from './directory.js';
import { Compression, ExtraSample, Photometric, SampleFormat, Tag } from './tags.js';

const SEPARATE_PLANES = 2;
const CMYK_INKS = 1;
const MOST_SAMPLES = 0xffff;
/** Beyond this many samples, a pixel counts as several against `maxPixels`. */
const SAMPLES_IN_A_PIXEL = 8;
/** A row of tiles up to this size is ordinary even for a tiny image. */
const ORDINARY_TILE_PIXELS = 2048 ** 2;

const COLOR_SAMPLES = new Map<number, number>([
  [Photometric.whiteIsZero, 1],
  [Photometric.blackIsZero, 1],
  [Photometric.rgb, 3],
  [Photometric.palette, 1],
  [Photometric.separated, 4],
  [Photometric.yCbCr, 3],
  [Photometric.lab, 3],
  [Photometric.logL, 1],
  [Photometric.logLuv, 3],
]);
const MISSING_COLORS: Record<number, string> = { 4: 'a transparency mask', 9: 'ICC Lab', 10: 'ITU Lab' };
const MISSING_COMPRESSIONS: Record<number, string> = {
  6: 'old-style JPEG',
  32909: 'PixarLog',
  33003: 'JPEG 2000',
  33004: 'JPEG 2000',
  33005: 'JPEG 2000',
  34661: 'JBIG',
  34712: 'JPEG 2000',
  34887: 'LERC',
  34925: 'LZMA',
  50000: 'Zstandard',
  50002: 'JPEG XL',
  52546: 'JPEG XL',
};

/** How one page stores its pixels. */
export interface Layout extends Size {
  compression: number;
  photometric: number;
  bits: number;
  sampleFormat: number;
  /** Samples in a pixel, of which the first `colors` give its colour. */
  samples: number;
  colors: number;
  alpha?: { index: number; isAssociated: boolean };
  isPlanar: boolean;
  isTiled: boolean;
  /** The size of a tile, or of a full strip. */
  segment: Size;
}

/** Throws for a page that is over the limits, or that needs a feature which cannot be decoded. */
export function readLayout(directory: Directory, limits: Limits): Layout {
  const [width = 0, height = 0] = [directory.value(Tag.imageWidth), directory.value(Tag.imageLength)];
  const samples = directory.value(Tag.samplesPerPixel) ?? 1;
  const isTiled = directory.has(Tag.tileWidth);
  const segment = isTiled
    ? { width: directory.value(Tag.tileWidth) ?? 0, height: directory.value(Tag.tileLength) ?? 0 }
    : { width, height: Math.min(directory.value(Tag.rowsPerStrip) || height, height) };
  if (width * height * samples * areaOf(segment) === 0 || samples > MOST_SAMPLES) {
    throw corrupt('The TIFF directory gives no usable size');
  }
  const photometric = directory.value(Tag.photometric) ?? (samples < 3 ? Photometric.blackIsZero : Photometric.rgb);
  const colors = COLOR_SAMPLES.get(photometric) ?? samples;
  const format = directory.values(Tag.sampleFormat, 1).at(0) ?? SampleFormat.unsigned;
  const layout: Layout = {
    width,
    height,
    compression: directory.value(Tag.compression) ?? Compression.none,
    photometric,
    bits: directory.values(Tag.bitsPerSample, 1).at(0) ?? 1,
    sampleFormat: format === SampleFormat.undefined ? SampleFormat.unsigned : format,
    samples,
    colors,
    alpha: samples > colors ? findAlpha(directory.values(Tag.extraSamples, samples - colors), colors) : undefined,
    isPlanar: directory.value(Tag.planarConfiguration) === SEPARATE_PLANES && samples > 1,
    isTiled,
    segment,
  };
  enforce(limits, 'maxPixels', Math.ceil(costOf(layout)));
  const missing = missingFeature(layout, directory);
  if (missing) throw unsupported(`The TIFF uses ${missing}, which cannot be decoded`);
  if (samples < colors) throw corrupt(`The TIFF has ${samples} samples in a pixel, and its colours need ${colors}`);
  return layout;
}

/** Without the field, the first extra sample is alpha, as libvips and Pillow have it. */
function findAlpha(extras: number[], colors: number): Layout['alpha'] {
  const at = extras.length === 0 ? 0 : extras.findIndex((extra) => extra !== ExtraSample.unspecified);
  return at < 0 ? undefined : { index: colors + at, isAssociated: extras[at] === ExtraSample.associatedAlpha };
}

/** In pixels. The decoder holds a whole row of tiles, however little of it the image covers. */
function costOf(layout: Layout): number {
  const { width, segment, samples } = layout;
  const tileRow = Math.ceil(width / segment.width) * areaOf(segment);
  const weight = Math.max(1, samples / SAMPLES_IN_A_PIXEL);
  const isOrdinary = tileRow * weight <= Math.max(ORDINARY_TILE_PIXELS, 4 * areaOf(layout));
  return Math.max(areaOf(layout), isOrdinary ? 0 : tileRow) * weight;
}

/** Whether sharp gets the page wrong, so that its colour and its alpha have to be taken apart first. */
export function needsUnpacking({ photometric, samples, colors, alpha, bits, isPlanar, isTiled }: Layout): boolean {
  if (isPlanar && (isTiled || colors === 1)) return true;
  if (samples === colors) return false;
  if (samples > colors + 1 || !alpha || photometric === Photometric.lab) return true;
  return photometric === Photometric.separated
    ? bits > 8
    : photometric === Photometric.whiteIsZero && alpha.isAssociated;
}

function missingFeature(layout: Layout, directory: Directory): string | undefined {
  const { compression, photometric, bits, sampleFormat, samples, colors, isPlanar, isTiled } = layout;
  if (!Object.values<number>(Compression).includes(compression)) {
    return `${MISSING_COMPRESSIONS[compression] ?? 'an unknown'} compression (${compression})`;
  }
  if (!COLOR_SAMPLES.has(photometric)) {
    return `${MISSING_COLORS[photometric] ?? 'unknown colours'} (photometric interpretation ${photometric})`;
  }
  if (photometric === Photometric.separated) {
    if (samples < colors || (directory.value(Tag.inkSet) ?? CMYK_INKS) !== CMYK_INKS) return 'inks other than CMYK';
  }
  if (photometric === Photometric.lab && samples < colors) return 'Lab with lightness alone';
  if (photometric === Photometric.yCbCr) {
    if (needsUnpacking(layout)) return 'YCbCr with extra samples or in planar tiles';
    // libvips converts subsampled YCbCr only, and gives any other as if it were RGB.
    const isFull = directory.values(Tag.yCbCrSubsampling, 2).join() === '1,1';
    if (isFull && (compression !== Compression.jpeg || isPlanar)) return 'YCbCr without subsampling';
  }
  if (directory.values(Tag.bitsPerSample, samples).some((each) => each !== bits)) return 'samples of unequal depths';
  if (sampleFormat > SampleFormat.float) return 'complex samples';
  if (![8, 16, 32, 64].includes(bits) && !(colors === 1 && [1, 2, 4].includes(bits))) return `${bits}-bit samples`;
  const hasJpegTiles = compression === Compression.jpeg && isTiled && !isPlanar;
  if (hasJpegTiles && (samples === 2 || needsUnpacking(layout))) return 'JPEG tiles with extra samples';
  if (!needsUnpacking(layout)) return undefined;
  if (sampleFormat !== SampleFormat.unsigned || (bits !== 8 && bits !== 16)) {
    return 'extra samples or planes that are not unsigned and of 8 or 16 bits';
  }
  return undefined;
}

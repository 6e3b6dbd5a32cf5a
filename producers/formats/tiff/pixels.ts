import { endianness } from 'node:os';
import { TimeSlice } from '../../../src/async/time-slice.js';
import { areaOf } from '../../../src/pixels/geometry.js';
import { bytesOf, type Pixels } from '../../../src/pixels/pixels.js';
import { decodeWithSharp, type SharpRequest, samplesWithSharp } from '../../sharp.js';
import type { Directory } from './directory.js';
import { type Layout, needsUnpacking } from './layout.js';
import { type Fields, fieldsFor, plainFile } from './plain-file.js';
import { type Segment, segmentsInPlane } from './segments.js';
import { Compression, Photometric, Tag } from './tags.js';

const LOWEST_BIT_FIRST = 2;

export interface Page {
  directory: Directory;
  layout: Layout;
  file: Uint8Array;
  segments: Segment[];
}

/** One sample of the pixel with this index. */
type Plane = (pixel: number) => number;

/** A file without pixels, of which sharp tells what `decodePage` will give, but for the alpha. */
export function headerFile(directory: Directory, layout: Layout): Uint8Array {
  const fields = withProfile(needsUnpacking(layout) ? colorLayoutOf(layout) : layout, directory);
  return plainFile(fields, new Uint8Array(1), [{ start: 0, length: 1 }], directory.isLittleEndian);
}

export function decodePage(page: Page, request: SharpRequest): Promise<Pixels> {
  const { layout, directory, segments } = page;
  if (needsUnpacking(layout)) return decodeUnpacked(page, request);
  return decodeWithSharp(fileOf(page, withProfile(layout, directory), segments), request);
}

function withProfile(layout: Layout, directory: Directory): Fields {
  const fields = fieldsFor(layout, directory);
  const profile = directory.stored(Tag.iccProfile);
  return profile && layout.photometric !== Photometric.lab ? fields.set(Tag.iccProfile, profile) : fields;
}

export function fileOf({ directory, file }: Page, fields: Fields, segments: Segment[]): Uint8Array {
  if (directory.value(Tag.fillOrder) === LOWEST_BIT_FIRST) fields.set(Tag.fillOrder, [LOWEST_BIT_FIRST]);
  return plainFile(fields, file, segments, directory.isLittleEndian);
}

/** The colour samples alone, uncompressed in one strip. */
function colorLayoutOf(layout: Layout): Layout {
  const { width, height, colors } = layout;
  const storage = { compression: Compression.none, isPlanar: false, isTiled: false, segment: { width, height } };
  return { ...layout, ...storage, samples: colors, alpha: undefined };
}

/** sharp decompresses the samples as they are, and then converts the colours alone. The alpha goes round it. */
async function decodeUnpacked(page: Page, request: SharpRequest): Promise<Pixels> {
  const { layout, directory } = page;
  const planes = await readPlanes(page, request);
  const alpha = layout.alpha && planes[layout.colors];
  const colors = bytesOf(await interleave(layout, planes));
  const fields = withProfile(colorLayoutOf(layout), directory);
  const file = plainFile(fields, colors, [{ start: 0, length: colors.length }], endianness() === 'LE');
  const pixels = await decodeWithSharp(file, { ...request, gray: request.gray && !alpha });
  if (alpha) {
    const { data } = pixels;
    const scale = (256 ** data.BYTES_PER_ELEMENT - 1) / (2 ** layout.bits - 1);
    await eachRow(layout, (from, to) => {
      for (let i = from; i < to; i++) data[4 * i + 3] = Math.round(alpha(i) * scale);
    });
  }
  return pixels;
}

/** The colour planes, and then the alpha. Labelled as grey, samples pass through sharp unchanged. */
async function readPlanes(page: Page, { kind, signal, size, strict, unlimited }: SharpRequest): Promise<Plane[]> {
  const { layout, directory, segments } = page;
  const wanted = [...Array(layout.colors).keys(), ...(layout.alpha ? [layout.alpha.index] : [])];
  const request: SharpRequest = { kind, signal, size, strict, unlimited, deep: layout.bits > 8 ? 'grey16' : undefined };
  function read(samples: number, part: Segment[]): ReturnType<typeof samplesWithSharp> {
    const gray = { photometric: Photometric.blackIsZero, colors: 1, alpha: undefined, isPlanar: false };
    return samplesWithSharp(
      fileOf(page, fieldsFor({ ...layout, ...gray, samples }, directory), part),
      request,
      samples,
    );
  }
  const shared = layout.isPlanar ? undefined : await read(layout.samples, segments);
  const count = segmentsInPlane(layout);
  const planes: Plane[] = [];
  for (const index of wanted) {
    const sampleAt = shared ?? (await read(1, segments.slice(index * count, (index + 1) * count)));
    planes.push((pixel) => sampleAt(pixel, shared ? index : 0));
  }
  return planes;
}

/** The colour samples, pixel by pixel, and no longer multiplied by their alpha. */
async function interleave(layout: Layout, planes: Plane[]): Promise<Uint8Array | Uint16Array> {
  const { colors, bits, photometric } = layout;
  const samples = new (bits > 8 ? Uint16Array : Uint8Array)(areaOf(layout) * colors);
  const full = 2 ** bits - 1;
  const alpha = layout.alpha?.isAssociated && photometric !== Photometric.palette ? planes[colors] : undefined;
  for (const [c, plane] of planes.slice(0, colors).entries()) {
    // Lab's a* and b* are in two's complement.
    const highest = photometric === Photometric.lab && c > 0 ? full >> 1 : full;
    const straight = (value: number, opacity: number): number => {
      const signed = value > highest ? value - full - 1 : value;
      return opacity && Math.max(highest - full, Math.min(highest, Math.round((signed * full) / opacity)));
    };
    await eachRow(layout, (from, to) => {
      for (let i = from; i < to; i++) samples[i * colors + c] = alpha ? straight(plane(i), alpha(i)) : plane(i);
    });
  }
  return samples;
}

async function eachRow({ width, height }: Layout, work: (from: number, to: number) => void): Promise<void> {
  const slice = new TimeSlice();
  for (let y = 0; y < height; y++) {
    work(y * width, (y + 1) * width);
    if (slice.spent) await slice.renew();
  }
}

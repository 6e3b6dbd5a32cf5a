// Section numbers are those of ICC.1:2022.
import { bigEndian, concat, fourCC, latin1, NO_BYTES, spells, viewOf } from '../../src/bytes/bytes.js';

const TAG_TABLE = 128;
const TAG_BYTES = 12;

const COLOR_SPACES: Record<number, string | undefined> = { 1: 'GRAY', 3: 'RGB ', 4: 'CMYK' };

/** Whether the profile is whole, is for this many colour channels, and has the tags to convert from them (§7.2, §8). */
export function isUsableProfile(profile: Uint8Array, channels: number): boolean {
  if (!spells(profile, 'acsp', 36) || fourCC(profile, 16) !== COLOR_SPACES[channels]) return false;
  const tags = tagsOf(profile);
  const curves = channels === 1 ? ['kTRC'] : ['rXYZ', 'gXYZ', 'bXYZ', 'rTRC', 'gTRC', 'bTRC'];
  return tags.has('A2B0') || tags.has('A2B1') || curves.every((tag) => tags.has(tag));
}

export function unusableProfile(kind: string): string {
  return `The ${kind} has a damaged or unsuitable colour profile, which was ignored`;
}

/** The tags that lie inside the bytes. */
function tagsOf(profile: Uint8Array): Map<string, Uint8Array> {
  const [view, tags] = [viewOf(profile), new Map<string, Uint8Array>()];
  const count = profile.length < TAG_TABLE + 4 ? 0 : view.getUint32(TAG_TABLE);
  for (let i = 0, at = TAG_TABLE + 4; i < count && at + TAG_BYTES <= profile.length; i++, at += TAG_BYTES) {
    const [start, length] = [view.getUint32(at + 4), view.getUint32(at + 8)];
    if (start + length <= profile.length) tags.set(fourCC(profile, at), profile.subarray(start, start + length));
  }
  return tags;
}

/**
 * Whether an RGB profile is a matrix with about sRGB's tone curves, as those of cameras and screens are. Pixels then
 * mix the same way before the conversion as after it, so it can wait until the image is small.
 */
export function hasUsualTones(profile: Uint8Array): boolean {
  try {
    const tags = tagsOf(profile);
    const midTones = ['rTRC', 'gTRC', 'bTRC'].map((tag) => midToneOf(tags.get(tag) ?? NO_BYTES));
    return !tags.has('A2B0') && midTones.every((light) => light > 0.17 && light < 0.26);
  } catch {
    return false; // A curve is missing or cut.
  }
}

/** About the light of the middle level, which is 0.21 in sRGB (§10.6 and §10.18). */
function midToneOf(curve: Uint8Array): number {
  const view = viewOf(curve);
  if (spells(curve, 'para')) return 0.5 ** (view.getInt32(12) / 65_536);
  const points = view.getUint32(8);
  if (points <= 2) return points === 1 ? 0.5 ** (view.getUint16(12) / 256) : 0.5;
  return view.getUint16(12 + 2 * (points >>> 1)) / 65_535;
}

const D50 = [0.9642, 1, 0.8249];
const CURVE_POINTS = 1024;

/** A display's profile, from the XYZ of its red, green and blue, and its curve from a signal to light (§8.4.3). */
export function matrixProfile(primaries: readonly number[], lightOf: (signal: number) => number): Uint8Array {
  const fixed = (values: readonly number[]): Uint8Array =>
    bigEndian(4, ...values.map((value) => Math.round(65_536 * value)));
  const xyz = (values: readonly number[]): Uint8Array => concat([latin1('XYZ \0\0\0\0'), fixed(values)]);
  const points = Array.from({ length: CURVE_POINTS }, (_, i) => Math.round(0xffff * lightOf(i / (CURVE_POINTS - 1))));
  const curve = concat([latin1('curv'), bigEndian(4, 0, CURVE_POINTS), bigEndian(2, ...points)]);
  const tags = new Map([['wtpt', xyz(D50)]]);
  for (const [i, color] of [...'rgb'].entries())
    tags.set(`${color}XYZ`, xyz(primaries.slice(3 * i, 3 * i + 3))).set(`${color}TRC`, curve);

  let end = TAG_TABLE + 4 + tags.size * TAG_BYTES;
  const table = [...tags].flatMap(([name, { length }]) => {
    end += length;
    return [latin1(name), bigEndian(4, end - length, length)];
  });
  const header = new Uint8Array(TAG_TABLE);
  header.set(concat([bigEndian(4, end, 0, 0x0210_0000), latin1('mntrRGB XYZ ')]));
  header.set(latin1('acsp'), 36);
  header.set(fixed(D50), 68);
  return concat([header, bigEndian(4, tags.size), ...table, ...tags.values()]);
}

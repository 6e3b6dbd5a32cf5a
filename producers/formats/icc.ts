// Section numbers are those of ICC.1:2022.
import { fourCC, spells, viewOf } from '../../src/bytes/bytes.js';

const TAG_TABLE = 128;
const TAG_BYTES = 12;

/**
 * Whether an RGB profile is a matrix with about sRGB's tone curves, as those of cameras and screens are. Pixels then
 * mix the same way before the conversion as after it, so it can wait until the image is small.
 */
export function hasUsualTones(profile: Uint8Array): boolean {
  try {
    const view = viewOf(profile);
    const tags = new Map<string, number>();
    for (let i = 0, at = TAG_TABLE + 4; i < view.getUint32(TAG_TABLE); i++, at += TAG_BYTES) {
      tags.set(fourCC(profile, at), view.getUint32(at + 4));
    }
    const midTones = ['rTRC', 'gTRC', 'bTRC'].map((tag) =>
      midToneOf(profile.subarray(tags.get(tag) ?? profile.length)),
    );
    return !tags.has('A2B0') && midTones.every((light) => light > 0.17 && light < 0.26);
  } catch {
    return false; // A tag lies outside these bytes.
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

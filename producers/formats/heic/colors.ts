import type { Box } from '../../../src/containers/boxes.js';
import { colorTagsOf, type Item } from '../../../src/containers/heif.js';
import type { MatrixSpace } from '../icc.js';
import { isUsableProfile, matrixSpaceOf, unusableProfile } from '../icc.js';
import { namedSpaceOf } from '../nclx.js';

export interface Colors {
  /** As it is stored. */
  icc?: Uint8Array;
  /** What the pixels are converted from, unless they are sRGB: a space, or a profile that only sharp can apply. */
  space?: MatrixSpace;
  profile?: Uint8Array;
  /** It also says how libheif gets from luma and chroma to RGB. */
  nclx?: Box;
  warning?: string;
}

export function colorsOf(items: Item[], isGray: boolean): Colors {
  const { nclx, icc } = colorTagsOf(items);
  const space = icc && isUsableProfile(icc, 3) && matrixSpaceOf(icc);
  if (space) return { icc, nclx, space };
  if (icc && (isUsableProfile(icc, 3) || (isGray && isUsableProfile(icc, 1)))) return { icc, nclx, profile: icc };
  if (icc) return { icc, nclx, warning: unusableProfile('HEIC') };
  return nclx ? { nclx, ...namedSpaceOf(nclx, 'HEIC') } : {};
}

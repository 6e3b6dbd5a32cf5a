import { rgbaToThumbHash } from 'thumbhash';
import { resize } from '../src/operators/resize.js';
import { paintAll } from '../src/pixels/canvas.js';
import { toRgba } from '../src/pixels/pixels.js';
import type { XImageProducer } from '../src/protocol/contracts.js';
import { withFirstFrame } from '../src/protocol/iterate.js';

/** The largest picture that the encoder takes. */
const BOX = { width: 100, height: 100 };

/** A placeholder of the image, or of the first frame, in base64. The `thumbhash` package draws it. */
export async function thumbHash(producer: XImageProducer): Promise<string> {
  const small = await withFirstFrame(resize({ ...BOX, fit: 'inside' })(producer), paintAll);
  return btoa(String.fromCharCode(...rgbaToThumbHash(small.width, small.height, toRgba(small))));
}

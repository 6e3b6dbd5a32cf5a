import { type Variant, withSharp } from 'rasterflow';
import sharp from 'sharp';

/** A variant with a logo in the corner of every frame. The logo is scaled, since sharp refuses one larger than the picture. */
export function watermarked(logo: Uint8Array): Variant {
  const mark = withSharp(async (image, { width, height }) => {
    const scaled = sharp(logo).resize(Math.ceil(width / 4), Math.ceil(height / 4), { fit: 'inside' });
    return image.composite([{ input: await scaled.png().toBuffer(), gravity: 'southeast' }]);
  });
  return { width: 1600, pipe: [mark] };
}

import { type ImageSource, type ImageStore, storeImage, type Variant } from 'rasterflow';

const avatar: Variant = { width: 256, height: 256, fit: 'cover', position: 'attention', format: 'webp' };

/** Stores a square around what draws the eye, and resolves to its key. The original and its GPS position are not kept. */
export async function storeAvatar(source: ImageSource, store: ImageStore): Promise<string> {
  const image = await storeImage(source, { store, variants: { avatar }, prefix: 'avatars/', original: false });
  return image.variants.avatar.key;
}

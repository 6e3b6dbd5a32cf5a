import { create, element } from './element.js';
import { addressOf, request, type Source, UNREACHABLE } from './source.js';

let loading = new AbortController();

/** Shows the ordinary image that the query gives, with its bytes and its address. */
export async function showResized(source: Source, ...parameters: string[]): Promise<void> {
  loading.abort();
  loading = new AbortController();
  const { signal } = loading;
  const address = addressOf(source, ...parameters);
  const link = Object.assign(create('a', '', address.href), { href: address.href, target: '_blank' });
  element('resized').hidden = false;
  element('address').replaceChildren(source instanceof File ? `POST ${address}` : link);
  element('frame').replaceChildren();
  report('Resizing…');
  try {
    const file = await download(source, address, signal);
    const image = Object.assign(new Image(), { src: URL.createObjectURL(file), alt: 'The resized image' });
    await image.decode().finally(() => URL.revokeObjectURL(image.src));
    if (signal.aborted) return;
    element('frame').replaceChildren(image);
    report(`${file.type}, ${image.naturalWidth}×${image.naturalHeight}, ${file.size.toLocaleString('en')} bytes`);
  } catch (error) {
    if (!signal.aborted) report((error as Error).message, 'error');
  }
}

async function download(source: Source, address: URL, signal: AbortSignal): Promise<Blob> {
  // A browser lists WebP for an <img>, but not for a script's request.
  const response = await request(source, address, { signal, cache: 'no-cache', headers: { accept: 'image/webp,*/*' } });
  if (!response) throw new Error(UNREACHABLE);
  if (!response.ok) throw new Error((await response.json()).error.message);
  return response.blob().catch(() => {
    throw new Error('The answer broke off, because the image could not be read to its end.');
  });
}

function report(text: string, className = ''): void {
  Object.assign(element('facts'), { textContent: text, className });
}

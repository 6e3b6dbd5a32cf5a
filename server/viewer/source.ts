/** The path of an image on the server, or a file to upload. */
export type Source = string | File;

export const UNREACHABLE = 'The server cannot be reached.';

export function addressOf(source: Source, ...parameters: string[]): URL {
  const path = source instanceof File ? 'decode' : `images/${source.split('/').map(encodeURIComponent).join('/')}`;
  return new URL(`${path}?${parameters.filter(Boolean).join('&')}`, document.baseURI);
}

/** Resolves to `undefined` if no answer comes. */
export function request(source: Source, address: URL, init: RequestInit): Promise<Response | undefined> {
  const upload = source instanceof File && { method: 'POST', body: source };
  return fetch(address, { ...init, ...upload }).catch(() => undefined);
}

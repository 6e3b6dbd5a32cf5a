import { createHmac, timingSafeEqual } from 'node:crypto';
import { IllegalArgumentException } from '../src/connection/exceptions.js';
import { warnOfUnknownOptions } from '../src/connection/unknown-options.js';
import { HttpError } from './http-error.js';

const LEAST_KEY_BYTES = 32;
const IMAGES = '/images/';

/**
 * Adds a `signature`, and `expires` if it is given, for a handler with `signingKeys`. A relative URL stays relative.
 *
 * @example
 * signImageUrl('/media/images/cat.jpg?variant=avatar', key, { expires: new Date(Date.now() + 3600e3) });
 */
export function signImageUrl(url: string | URL, key: string | Uint8Array, options: { expires?: Date } = {}): string {
  const { expires } = options;
  checkKey('The key', key);
  warnOfUnknownOptions('signImageUrl', options, ['expires']);
  if (expires !== undefined && !Number.isFinite(expires?.getTime?.())) {
    throw new IllegalArgumentException(`expires must be a Date, not ${expires}`);
  }
  const { pathname, searchParams, hash } = new URL(url, 'http://relative');
  if (!pathname.includes(IMAGES)) throw new IllegalArgumentException(`The URL has no ${IMAGES} in its path`);
  searchParams.delete('signature');
  if (expires) searchParams.set('expires', String(Math.max(0, Math.floor(expires.getTime() / 1000))));
  if (hasRepeats(searchParams)) throw new IllegalArgumentException('The URL has a parameter twice');
  const path = decodeURIComponent(pathname.slice(pathname.indexOf(IMAGES) + IMAGES.length));
  searchParams.set('signature', signatureOf(path, searchParams, key));
  return `${String(url).split(/[?#]/)[0]}?${searchParams}${hash}`;
}

/** Throws a 403 unless one of the keys has signed the request. Returns the time that it expires, in milliseconds. */
export function checkSignature(
  path: string,
  parameters: URLSearchParams,
  keys: readonly (string | Uint8Array)[],
): number {
  const given = Buffer.from(parameters.get('signature') ?? '');
  const isSignedBy = (key: string | Uint8Array): boolean => {
    const wanted = Buffer.from(signatureOf(path, parameters, key));
    return given.length === wanted.length && timingSafeEqual(given, wanted);
  };
  if (hasRepeats(parameters) || !keys.some(isSignedBy)) throw forbidden('The URL has no valid signature');
  const expires = parameters.get('expires');
  if (expires === null) return Infinity;
  if (!/^\d+$/.test(expires) || 1000 * Number(expires) <= Date.now()) throw forbidden('The URL has expired');
  return 1000 * Number(expires);
}

/** The message never shows the key. */
export function checkKey(name: string, key: string | Uint8Array): void {
  if ((typeof key === 'string' || ArrayBuffer.isView(key)) && Buffer.byteLength(key) >= LEAST_KEY_BYTES) return;
  throw new IllegalArgumentException(`${name} must be a string or bytes, with at least ${LEAST_KEY_BYTES} bytes`);
}

/** Each part goes with its length, so that no two requests have the same text. */
function signatureOf(path: string, parameters: URLSearchParams, key: string | Uint8Array): string {
  const pairs = [...parameters].filter(([name]) => name !== 'signature');
  pairs.sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  const text = [path, ...pairs.flat()].map((part) => `${Buffer.byteLength(part)}:${part},`).join('');
  return createHmac('sha256', key).update(text).digest('base64url');
}

function hasRepeats(parameters: URLSearchParams): boolean {
  return new Set(parameters.keys()).size < parameters.size;
}

function forbidden(message: string): HttpError {
  return new HttpError(403, 'FORBIDDEN', message);
}

import { releaseSource } from '../../producers/file-source.js';
import { IllegalArgumentException } from '../../src/connection/exceptions.js';
import { ImageError } from '../../src/protocol/errors.js';
import { type RequestOptions, redirectIn, request } from '../client/request.js';
import { percentDecode, splitCredentials } from '../credentials.js';
import type { Library } from './library.js';
import { foundIn, isWhole } from './loader.js';
import { versionIn } from './validators.js';

const MAX_REDIRECTS = 5;

/** An empty or a dot segment as any server might read one: with `\` for `/`, with spaces, or with a `;` after it. */
const UNSAFE_PATH = /(^|[/\\])[.\s]*($|[/\\;])|\0/;
/** Nobody decodes a path more often. */
const MAX_DECODINGS = 4;

/** The files under one URL. Its credentials and its query go with each request, and nothing of the client's does. */
export function openOrigin(origin: string | URL): Library {
  if (!/^https?:\/\//i.test(String(origin)) || !URL.canParse(origin)) {
    // The value may hold a password.
    throw new IllegalArgumentException('origin must be a valid URL that starts with http:// or https://');
  }
  const { url: base, headers } = splitCredentials(new URL(origin));
  if (!base.pathname.endsWith('/')) base.pathname += '/';

  const isInside = (url: URL): boolean =>
    url.origin === base.origin &&
    url.pathname.startsWith(base.pathname) &&
    staysBelow(url.pathname.slice(base.pathname.length));

  /** A redirect's own query, and what it lacks of the origin's. Both stay as they are spelt, as a signature needs. */
  function queryFor({ search, searchParams }: URL): string {
    const lacking = base.search
      .slice(1)
      .split('&')
      .filter((pair) => !searchParams.has(percentDecode(pair.split('=')[0])));
    const query = [search.slice(1), ...lacking].filter(Boolean).join('&');
    return query && `?${query}`;
  }

  /** A redirect could lead anywhere, so each is checked. */
  async function ask(url: URL, options: Omit<RequestOptions, 'headers'>, redirects = 0): Promise<Response> {
    const response = await request(new URL(base.origin + url.pathname + queryFor(url)), { ...options, headers });
    const location = redirectIn(response);
    if (location === undefined) return response;
    releaseSource(response);
    const next = URL.canParse(location, url) ? new URL(location, url) : undefined;
    if (!next || !isInside(next)) throw new ImageError('SOURCE_FAILED', 'The origin redirects to a place outside it');
    if (redirects === MAX_REDIRECTS)
      throw new ImageError('SOURCE_FAILED', `The origin redirects more than ${MAX_REDIRECTS} times`);
    return ask(next, options, redirects + 1);
  }

  function urlOf(name: string): URL | undefined {
    const path = name.split('/').map(encodeURIComponent).join('/');
    return staysBelow(path) ? new URL(path, base) : undefined;
  }

  return {
    isRemote: true,
    async find(name, signal) {
      const url = urlOf(name);
      return url && foundIn(await ask(url, { signal }));
    },
    async describe(name, signal) {
      const url = urlOf(name);
      // An origin may refuse or drop a HEAD and still answer a GET, as one does whose signature names the method.
      const response = url && (await ask(url, { method: 'HEAD', signal }).catch(() => signal.throwIfAborted()));
      return response && isWhole(response) ? versionIn(response) : undefined;
    },
  };
}

/** Whether a relative path stays below its base, even behind proxies that each decode it once more. */
function staysBelow(path: string, decodings = 0): boolean {
  if (UNSAFE_PATH.test(path) || decodings > MAX_DECODINGS) return false;
  const decoded = percentDecode(path);
  return decoded === path || staysBelow(decoded, decodings + 1);
}

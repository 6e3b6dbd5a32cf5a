import { releaseSource } from '../producers/file-source.js';
import { splitCredentials } from '../server/credentials.js';
import { LONGEST_TIMER_MS } from '../src/async/promises.js';
import { abortedBy, ImageError, messageOf } from '../src/protocol/errors.js';

/** As in the Fetch standard. */
const MAX_REDIRECTS = 20;

export const isUrl = (name: string): boolean => /^https?:\/\//i.test(name);

/** Resolves when the headers have come. */
export async function download(address: string, signal: AbortSignal, timeoutMs: number): Promise<Response> {
  const url = urlOf(address);
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), Math.min(timeoutMs, LONGEST_TIMER_MS));
  try {
    return await follow(url, AbortSignal.any([signal, silence.signal]));
  } catch (error) {
    if (signal.aborted) throw abortedBy(signal);
    if (silence.signal.aborted) {
      throw new ImageError('TIMEOUT', `The server sent nothing for ${timeoutMs} ms (limits.idleTimeoutMs)`);
    }
    throw new ImageError('SOURCE_FAILED', `The download failed: ${messageOf(error)}`, {
      cause: error,
    });
  } finally {
    clearTimeout(timer);
  }
}

async function follow(address: URL, signal: AbortSignal): Promise<Response> {
  // A command that reads a file should not pay for loading HTTP and TLS.
  const { redirectIn, request } = await import('../server/client/request.js');
  let { url, headers } = splitCredentials(address);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await request(url, { headers, signal });
    const location = redirectIn(response);
    if (location === undefined) return response;
    releaseSource(response);
    const target = URL.canParse(location, url) ? new URL(location, url) : undefined;
    if (!target || !isUrl(target.href)) throw new Error('a redirect leads to no http(s) URL');
    const next = splitCredentials(target);
    headers = { ...(target.origin === url.origin && headers), ...next.headers };
    url = next.url;
  }
  throw new Error(`there are more than ${MAX_REDIRECTS} redirects`);
}

/** The length of the body as it is read. For a compressed one, Content-Length counts other bytes. */
export function lengthOf({ headers }: Response): number | undefined {
  return headers.has('content-encoding') ? undefined : Number(headers.get('content-length')) || undefined;
}

function urlOf(address: string): URL {
  if (URL.canParse(address)) return new URL(address);
  const hint = address.includes('@') ? '; in a password, write / ? and # as %2F %3F and %23' : '';
  throw new ImageError('SOURCE_FAILED', `The URL is not valid${hint}`);
}

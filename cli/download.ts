import { splitCredentials } from '../server/credentials.js';
import { LONGEST_TIMER_MS } from '../src/async/promises.js';
import { abortedBy, ImageError, messageOf } from '../src/protocol/errors.js';

export const isUrl = (name: string): boolean => /^https?:\/\//i.test(name);

/** Resolves when the headers have come. */
export async function download(address: string, signal: AbortSignal, timeoutMs: number): Promise<Response> {
  const { url, headers } = splitCredentials(urlOf(address));
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), Math.min(timeoutMs, LONGEST_TIMER_MS));
  try {
    return await fetch(url, { headers, signal: AbortSignal.any([signal, silence.signal]) });
  } catch (error) {
    if (signal.aborted) throw abortedBy(signal);
    if (silence.signal.aborted) {
      throw new ImageError('TIMEOUT', `The server sent nothing for ${timeoutMs} ms (limits.idleTimeoutMs)`);
    }
    throw new ImageError('SOURCE_FAILED', `The download failed: ${messageOf((error as Error).cause ?? error)}`, {
      cause: error,
    });
  } finally {
    clearTimeout(timer);
  }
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

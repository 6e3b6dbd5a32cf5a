import { LONGEST_TIMER_MS } from '../src/async/promises.js';
import { abortedBy, ImageError, messageOf } from '../src/protocol/errors.js';

export const isUrl = (name: string): boolean => /^https?:\/\//i.test(name);

/** Resolves when the headers have come. */
export async function download(address: string, signal: AbortSignal, timeoutMs: number): Promise<Response> {
  const { url, headers } = requestFor(address);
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

/** `fetch` refuses credentials in a URL. As a header, it takes them, and drops them on a redirect to another origin. */
function requestFor(address: string): { url: URL; headers: Record<string, string> } {
  if (!URL.canParse(address)) {
    const hint = address.includes('@') ? '; in a password, write / ? and # as %2F %3F and %23' : '';
    throw new ImageError('SOURCE_FAILED', `The URL is not valid${hint}`);
  }
  const url = new URL(address);
  if (!url.username && !url.password) return { url, headers: {} };
  const credentials = percentDecode(`${url.username}:${url.password}`);
  url.username = url.password = '';
  return { url, headers: { authorization: `Basic ${credentials.toString('base64')}` } };
}

/** Unlike `decodeURIComponent`, it lets a lone % stand. */
function percentDecode(text: string): Buffer {
  const characterOf = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));
  return Buffer.from(text.replace(/%([\da-f]{2})/gi, characterOf), 'latin1');
}

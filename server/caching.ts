import { createHash } from 'node:crypto';
import type { Job } from './job.js';
import type { Query } from './query.js';

/** What a cache needs to know of an ordinary image. A source without a validator gets no `ETag`. */
export function cacheHeaders(
  { request, settings }: Job,
  { fit, encoding }: Query,
  validator?: string,
): Record<string, string> {
  // `public` would let a shared cache give strangers what was sent to a client with credentials (RFC 9111 §3.5).
  const scope = request.headers.has('authorization') ? 'private' : 'public';
  const digest = createHash('sha1')
    .update(JSON.stringify([validator, fit, encoding]))
    .digest('base64url');
  return {
    'cache-control': `${scope}, max-age=${settings.maxAge}`,
    // Weak, because the same picture has other bytes when its source comes at another speed.
    ...(validator !== undefined && { etag: `W/"${digest}"` }),
    ...(encoding?.accept !== undefined && { vary: 'Accept' }),
  };
}

/** Whether the client has this very image, by the weak comparison of RFC 9110 §13.1.2. */
export function isUnchanged(request: Request, etag: string | undefined): boolean {
  const known = request.headers.get('if-none-match')?.split(',') ?? [];
  return known.map((tag) => tag.trim()).some((tag) => tag === '*' || tag === etag || `W/${tag}` === etag);
}

import { createHash } from 'node:crypto';
import { joinVary, narrowest, ruleIn, ruleOf } from './cache-rule.js';
import type { Job } from './job.js';
import type { Version } from './libraries/library.js';
import type { Query } from './query.js';

/** What caches are told of one ordinary image, and what they may ask. */
export class Caching {
  readonly #job: Job;
  readonly #query: Query;
  readonly #version: Version;
  readonly #foundAt = Date.now();
  /** A source without a validator gets none. It is weak, since another release may code the picture in other bytes. */
  readonly #etag: string | undefined;

  constructor(job: Job, query: Query, version: Version) {
    this.#job = job;
    this.#query = query;
    this.#version = version;
    const digest = createHash('sha1').update(JSON.stringify([version.validator, query.identity, query.auto]));
    this.#etag = version.validator === undefined ? undefined : `W/"${digest.digest('base64url')}"`;
  }

  /** Lifetimes count from the call, so it is made when the answer leaves. */
  headers(): Record<string, string> {
    const [{ request, settings }, { expiresAt, auto }, { headers, modifiedAt }] = [
      this.#job,
      this.#query,
      this.#version,
    ];
    const rules = [ruleOf(settings.maxAge)];
    // `public` would let a shared cache give strangers what was sent to a client with credentials (RFC 9111 §3.5).
    if (request.headers.has('authorization')) rules.push(ruleOf(Infinity, 'private'));
    if (expiresAt < Infinity) rules.push(ruleOf((expiresAt - Date.now()) / 1000, 'must-revalidate'));
    if (headers) rules.push(ruleIn(headers, this.#foundAt));
    // The source's coding on its way here is none of the answer's.
    const vary = joinVary(headers?.get('vary')?.replace(/\baccept-encoding\b/gi, ''), auto && 'Accept');
    return {
      'cache-control': narrowest(...rules),
      ...(this.#etag && { etag: this.#etag }),
      ...(modifiedAt !== undefined && { 'last-modified': new Date(Math.min(modifiedAt, Date.now())).toUTCString() }),
      ...(vary && { vary }),
    };
  }

  /** Whether the client has this very image (RFC 9110 §13.1.2, §13.1.3). */
  get isUnchanged(): boolean {
    const { tags, since } = conditionsOf(this.#job);
    const { modifiedAt = Infinity } = this.#version;
    if (!tags) return since >= modifiedAt - (modifiedAt % 1000);
    return tags.some((tag) => tag === '*' || tag === this.#etag || `W/${tag}` === this.#etag);
  }
}

export function isConditional(job: Job): boolean {
  const { tags, since } = conditionsOf(job);
  return tags !== undefined || !Number.isNaN(since);
}

/** A date cannot tell that a variant has changed, so with variants it does not count. */
function conditionsOf({ request: { headers }, settings }: Job): { tags: string[] | undefined; since: number } {
  return {
    tags: headers
      .get('if-none-match')
      ?.split(',')
      .map((tag) => tag.trim()),
    since: settings.variants ? Number.NaN : Date.parse(headers.get('if-modified-since') ?? ''),
  };
}

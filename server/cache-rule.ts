// How widely and how long an answer may be kept. Section numbers are those of RFC 9111.

/** From the narrowest to the widest. */
const RESTRICTIONS = ['no-store', 'no-cache', 'private', 'must-revalidate'] as const;
/** What a greater number of seconds counts as (§1.2.2). */
const MOST_SECONDS = 2 ** 31;

export interface CacheRule {
  restrictions: ReadonlySet<string>;
  /** The seconds from now that it is fresh. */
  lifetime: number;
}

export function ruleOf(lifetime: number, ...restrictions: (typeof RESTRICTIONS)[number][]): CacheRule {
  return { restrictions: new Set(restrictions), lifetime };
}

/** What is left of an answer's rule, whose headers came at `receivedAt`. What cannot be read counts as stale (§4.2.1). */
export function ruleIn(headers: Pick<Headers, 'get'>, receivedAt = Date.now()): CacheRule {
  const directives = Array.from(
    (headers.get('cache-control') ?? '').toLowerCase().matchAll(/([\w-]+)\s*(?:=\s*(?:"([^"]*)"|([^\s,]*)))?/g),
    ([, name, quoted, plain]) => ({ name, value: quoted ?? plain }),
  );
  const date = Date.parse(headers.get('date') ?? '') || receivedAt;
  const expires = headers.get('expires');
  const lifetimes = directives
    .filter(({ name }) => /^(s-maxage|max-age)$/.test(name))
    .map(({ value }) => secondsIn(value));
  if (expires !== null && !directives.some(({ name }) => name === 'max-age')) {
    lifetimes.push((Date.parse(expires) - date) / 1000 || 0);
  }
  // §4.2.3. A date counts whole seconds.
  const age =
    Math.max(secondsIn(headers.get('age')), Math.floor((receivedAt - date) / 1000)) +
    Math.floor((Date.now() - receivedAt) / 1000);
  const names = directives.map(({ name }) => (name === 'proxy-revalidate' ? 'must-revalidate' : name));
  return { restrictions: new Set(names), lifetime: Math.min(...lifetimes) - age };
}

/** The value of `Cache-Control` that breaks none of the rules. */
export function narrowest(...rules: CacheRule[]): string {
  const restrictions = RESTRICTIONS.filter((name) => rules.some((rule) => rule.restrictions.has(name)));
  const lifetime = Math.max(0, Math.floor(Math.min(...rules.map((rule) => rule.lifetime))));
  const isKept = !restrictions.includes('no-store') && !restrictions.includes('no-cache');
  const scope = isKept && !restrictions.includes('private') ? ['public'] : [];
  return [...scope, ...restrictions, ...(isKept && lifetime < Infinity ? [`max-age=${lifetime}`] : [])].join(', ');
}

/** The value of `Vary` with all these names, each once. */
export function joinVary(...values: (string | null | undefined)[]): string {
  const names = values.flatMap((value) => value?.match(/[^\s,]+/g) ?? []);
  return [...new Map(names.map((name) => [name.toLowerCase(), name])).values()].join(', ');
}

function secondsIn(text: string | null | undefined): number {
  return /^\d+$/.test(text ?? '') ? Math.min(Number(text), MOST_SECONDS) : 0;
}

import type { ImageErrorCode } from '../protocol/errors.js';

/** What a thread is asked about the object `id`. It answers in order, and `close` not at all. */
export type Request = { id: number } & (
  | { type: 'open'; task: string; args: unknown[] }
  | { type: 'call' | 'stream'; method: string; args: unknown[] }
  | { type: 'resume' | 'close' }
);

/** One turn of a method: what it yielded, and then its end, its failure, or neither if it waits for `resume`. */
export interface Reply {
  values: unknown[];
  end?: { result: unknown };
  failure?: { message: string; code?: ImageErrorCode };
}

type View = ArrayBufferView<ArrayBuffer>;

/** The same value with copies of its arrays. A message would take along the whole buffer that an array lies in. */
export function withCopies<T>(value: T, copies = new Map<unknown, unknown>()): T {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((each) => withCopies(each, copies)) as T;
  if (!ArrayBuffer.isView(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, withCopies(each, copies)])) as T;
  }
  // A `Buffer` is the one kind whose constructor is not that of a typed array.
  const Kind = (value instanceof Uint8Array ? Uint8Array : value.constructor) as new (from: T) => T;
  if (!copies.has(value)) copies.set(value, new Kind(value));
  return copies.get(value) as T;
}

/** Up to this size, a copy in the message costs no more than moving a buffer. That keeps palettes where they are. */
const MOST_COPIED_BYTES = 1024;

/** The arrays in `value` whose buffers move with its message. */
export function movedIn(value: unknown, found = new Set<View>()): Set<View> {
  if (ArrayBuffer.isView(value)) return value.byteLength > MOST_COPIED_BYTES ? found.add(value as View) : found;
  if (typeof value === 'object' && value !== null) for (const each of Object.values(value)) movedIn(each, found);
  return found;
}

export function buffersIn(value: unknown): ArrayBuffer[] {
  return Array.from(movedIn(value), ({ buffer }) => buffer);
}

/** A format's view of its source. Arrays that it returns stay valid, and must not be written to. */
export interface ByteReader {
  /** The number of bytes consumed. */
  readonly position: number;
  /** The number of bytes that `peek` and `take` can give now. */
  readonly buffered: number;
  /** Whether the rest is at hand, so that reading it does not wait for a link. */
  readonly complete: boolean;
  /** The size of the whole source, where it tells. */
  readonly size: number | undefined;

  /** Up to `count` buffered bytes, without consuming them. */
  peek(count?: number): Uint8Array;
  /** Consumes up to `count` buffered bytes. */
  take(count?: number): Uint8Array;
  /** Waits until `count` bytes are buffered. False when the source ends first. */
  request(count: number): Promise<boolean>;
  /** Whether no further byte, nor the end, comes within `ms`: the time to deliver what there is. */
  stalls(ms: number): Promise<boolean>;
  /** @internal Waits up to `ms` for `count` buffered bytes. Work on many chunks at once costs far less. */
  linger(count: number, ms: number): Promise<void>;

  /**
   * Waits until `count` bytes are buffered, and returns all that are, without consuming them.
   * Like `read`, `readSome` and `skip`, it throws `TRUNCATED` when the source ends first.
   */
  lookAhead(count: number): Promise<Uint8Array>;
  /** Exactly `count` bytes. */
  read(count: number): Promise<Uint8Array>;
  /** Between one and `count` bytes, as soon as there are any. */
  readSome(count: number): Promise<Uint8Array>;
  skip(count: number): Promise<void>;
  readToEnd(): Promise<Uint8Array>;
}

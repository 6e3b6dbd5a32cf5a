/** A source while it is being read. */
export interface OpenSource {
  /** Whether all bytes are at hand, so that reading never waits for a link, and no chunk is written again. */
  readonly complete: boolean;
  readonly size?: number;
  /** Whether `next` is waiting for something else than the source, so that its silence is no time-out. */
  readonly isHeldBack?: boolean;
  next(): Promise<{ done?: boolean; value?: unknown }>;
  /** Lets go of the source. It may be called while `next` is pending. */
  release(): void;
}

/** A source while it is being read. */
export interface OpenSource {
  /** Whether all bytes are at hand, so that reading never waits for a link, and no chunk is written again. */
  readonly complete: boolean;
  readonly size?: number;
  next(): Promise<{ done?: boolean; value?: unknown }>;
  /** Lets go of the source. It may be called while `next` is pending. */
  release(): void;
}

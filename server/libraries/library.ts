import type { ImageSource } from '../../producers/file-source.js';

/** What is known of an image without its bytes. */
export interface Version {
  /** Changes whenever the content does. */
  validator?: string;
  /** In milliseconds since 1970. */
  modifiedAt?: number;
  /** Those of an HTTP answer, for its rules on caching. */
  headers?: Headers;
}

export interface Found extends Version {
  source: ImageSource;
}

/** The images that a handler offers. */
export interface Library {
  /** Whether `find` asks another machine. It then needs a place among the decodes, and its failures are 502 and 504. */
  isRemote: boolean;
  /** `name` comes from the client. */
  find(name: string, signal: AbortSignal): Promise<Found | undefined>;
  /** For a revalidation, where it costs less than `find`. `undefined` leaves the answer to `find`. */
  describe?(name: string, signal: AbortSignal): Promise<Version | undefined>;
  /** For the viewer's menu. */
  list?(): Promise<Listing>;
}

export type Listing = { name: string; bytes: number }[];

import type { ImageSource } from '../../producers/file-source.js';

export interface Found {
  source: ImageSource;
  /** Changes whenever the content does. */
  validator?: string;
}

/** The images that a handler offers. */
export interface Library {
  /** Whether `find` asks another machine. It then needs a place among the decodes, and its failures are 502 and 504. */
  isRemote: boolean;
  /** `name` comes from the client. */
  find(name: string, signal: AbortSignal): Promise<Found | undefined>;
  /** For the viewer's menu. */
  list?(): Promise<Listing>;
}

export type Listing = { name: string; bytes: number }[];

/** The images that a server offers. */
export interface Library {
  list(): Promise<{ name: string; bytes: number }[]>;
  /** The path or the content of an image. `name` comes from the client. */
  find(name: string): Promise<string | Uint8Array | undefined>;
}

import { createHash } from 'node:crypto';
import type { Stats } from 'node:fs';

export function fileValidator({ size, mtimeMs }: Stats): string {
  return `${size} ${mtimeMs}`;
}

export function responseValidator({ headers }: Response): string | undefined {
  const modified = headers.get('last-modified');
  // A date counts whole seconds, so the length may tell two versions apart where it cannot.
  return headers.get('etag') ?? (modified ? `${modified} ${headers.get('content-length')}` : undefined);
}

export function contentValidator(bytes: Uint8Array): string {
  return createHash('sha1').update(bytes).digest('base64');
}

import { createHash } from 'node:crypto';
import type { Stats } from 'node:fs';
import type { Version } from './library.js';

export function versionOfFile({ size, mtimeMs }: Stats): Version {
  return { validator: `${size} ${mtimeMs}`, modifiedAt: mtimeMs };
}

export function versionIn({ headers }: Response): Version {
  const modified = headers.get('last-modified');
  // A date counts whole seconds, so the length may tell two versions apart where it cannot.
  const validator = headers.get('etag') ?? (modified ? `${modified} ${headers.get('content-length')}` : undefined);
  return { validator, modifiedAt: Date.parse(modified ?? '') || undefined, headers };
}

export function contentValidator(bytes: Uint8Array): string {
  return createHash('sha1').update(bytes).digest('base64');
}

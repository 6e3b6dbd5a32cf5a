import { existsSync, realpathSync, type Stats, statSync } from 'node:fs';
import { access, constants, readdir, realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import { IllegalArgumentException } from '../../src/connection/exceptions.js';
import type { Found, Library, Listing } from './library.js';
import { versionOfFile } from './validators.js';

/** The list is for the viewer's menu. Files past it are still served. */
const MAX_LISTED = 1000;

/** The regular files under `folder`, but for dot files and whatever a link leads to outside it. */
export function openFolder(folder: string | URL): Library {
  if (!existsSync(folder) || !statSync(folder).isDirectory())
    throw new IllegalArgumentException('There is no such folder');
  const root = realpathSync.native(folder);

  async function locate(name: string): Promise<{ path: string; stats: Stats } | undefined> {
    if (!name.split('/').every(isPlain)) return undefined;
    try {
      const path = await realpath(join(root, name));
      const inside = relative(root, path);
      if (isAbsolute(inside) || !inside.split(sep).every(isPlain)) return undefined;
      await access(path, constants.R_OK);
      const stats = await stat(path);
      return stats.isFile() ? { path, stats } : undefined;
    } catch {
      return undefined;
    }
  }

  async function list(): Promise<Listing> {
    const files: Listing = [];
    const folders = [''];
    for (const prefix of folders) {
      for (const entry of await readdir(join(root, prefix), { withFileTypes: true }).catch(() => [])) {
        const name = prefix + entry.name;
        if (entry.isDirectory() && isPlain(entry.name) && folders.length < MAX_LISTED) folders.push(`${name}/`);
        const file = await locate(name);
        if (file && files.push({ name, bytes: file.stats.size }) === MAX_LISTED) return files;
      }
    }
    return files;
  }

  async function find(name: string): Promise<Found | undefined> {
    const file = await locate(name);
    return file && { source: file.path, ...versionOfFile(file.stats) };
  }

  return { isRemote: false, find, list };
}

function isPlain(segment: string): boolean {
  return segment !== '' && !segment.startsWith('.') && !segment.includes(sep);
}

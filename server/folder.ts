import { access, constants, readdir, realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import type { Library } from './library.js';

/** The list is for the viewer's menu. Files past it are still served. */
const MAX_LISTED = 1000;

/** The regular files under `folder`, but for dot files and whatever a link leads to outside it. */
export async function openFolder(folder: string): Promise<Library> {
  const root = await realpath(folder);
  if (!(await stat(root)).isDirectory()) throw new Error('It is not a folder');

  async function locate(name: string): Promise<{ path: string; bytes: number } | undefined> {
    if (!name.split('/').every(isPlain)) return undefined;
    try {
      const path = await realpath(join(root, name));
      const inside = relative(root, path);
      if (isAbsolute(inside) || !inside.split(sep).every(isPlain)) return undefined;
      await access(path, constants.R_OK);
      const stats = await stat(path);
      return stats.isFile() ? { path, bytes: stats.size } : undefined;
    } catch {
      return undefined;
    }
  }

  async function list(): ReturnType<Library['list']> {
    const files: { name: string; bytes: number }[] = [];
    const folders = [''];
    for (const prefix of folders) {
      for (const entry of await readdir(join(root, prefix), { withFileTypes: true }).catch(() => [])) {
        const name = prefix + entry.name;
        if (entry.isDirectory() && isPlain(entry.name) && folders.length < MAX_LISTED) folders.push(`${name}/`);
        const file = await locate(name);
        if (file && files.push({ name, bytes: file.bytes }) === MAX_LISTED) return files;
      }
    }
    return files;
  }

  return { list, find: async (name) => (await locate(name))?.path };
}

function isPlain(segment: string): boolean {
  return segment !== '' && !segment.startsWith('.') && !segment.includes(sep);
}

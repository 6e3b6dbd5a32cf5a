import { type FileHandle, mkdir, open, realpath, rename, rm, rmdir, stat } from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { temporaryBeside } from '../consumers/output/atomic-file.js';
import { ignore } from '../src/async/promises.js';
import { IllegalArgumentException } from '../src/connection/exceptions.js';
import { checkKey, type ImageStore, isKey } from './store.js';

/** The clean-up of another save may remove a folder between its making and its use. */
const ATTEMPTS = 5;

/** A store in a folder, which is made when it is first needed. A key is a path in it. */
export function folderStore(folder: string | URL): ImageStore {
  if (!(folder instanceof URL) && (typeof folder !== 'string' || folder === '')) {
    throw new IllegalArgumentException(`A folder store needs a path, not ${JSON.stringify(folder)}`);
  }
  const root = resolve(folder instanceof URL ? fileURLToPath(folder) : folder);

  async function removeWithEmptyFolders(path: string): Promise<void> {
    await rm(path, { force: true }).catch(unlessMissing);
    for (let parent = dirname(path); parent.length > root.length; parent = dirname(parent))
      await rmdir(parent).catch(ignore);
  }

  return {
    async save(key, body, { signal }) {
      checkKey(key);
      const path = join(root, key);
      const temporary = temporaryBeside(path);
      try {
        await pipeline(body, (await create(temporary)).createWriteStream(), { signal });
        await rename(temporary, path);
      } catch (error) {
        await removeWithEmptyFolders(temporary);
        throw error;
      }
    },
    async load(key) {
      const path = isKey(key) ? await realpath(join(root, key)).catch(unlessMissing) : undefined;
      const isInside = path?.startsWith(join(await realpath(root), sep));
      return path && isInside && (await stat(path)).isFile() ? path : undefined;
    },
    async remove(key) {
      checkKey(key);
      await removeWithEmptyFolders(join(root, key));
    },
  };
}

async function create(path: string): Promise<FileHandle> {
  for (let attempt = 1; ; attempt++) {
    try {
      await mkdir(dirname(path), { recursive: true });
      return await open(path, 'wx');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT' || attempt === ATTEMPTS) throw error;
    }
  }
}

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (!['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes(error.code ?? '')) throw error;
}

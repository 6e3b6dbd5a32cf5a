import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fromRoot } from './command.js';

export const PAGES = [
  'README.md',
  ...readdirSync(fromRoot('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** The links in the pages that lead to no file or heading under `root`. */
export function brokenLinks(root) {
  const read = (path) => readFileSync(join(root, path), 'utf8');
  return PAGES.flatMap((page) =>
    Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g))
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        const heading = new RegExp(`^#+ ${anchor.replaceAll('-', ',?[- ]')}$`, 'im');
        return !existsSync(join(root, target)) || (anchor && !heading.test(read(target)));
      })
      .map(([link]) => `${page} ${link}`),
  );
}

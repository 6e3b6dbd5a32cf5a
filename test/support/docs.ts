import { readdirSync } from 'node:fs';
import { fromRoot } from './command.js';

export const PAGES = [
  'README.md',
  ...readdirSync(fromRoot('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

import { readFileSync } from 'node:fs';

export const heicFile = (name) => readFileSync(new URL(`${name}.heic`, import.meta.url));

// `npm run bench:load -- [race] [origin] [uploads] [rounds] [file ...]`, on loopback. It needs Linux's /proc.
import { existsSync } from 'node:fs';
import { proxySoak } from './load/proxied.js';
import { race } from './load/race.js';
import { soak } from './load/rounds.js';
import { uploadSoak } from './load/uploads.js';

const words = process.argv.slice(2);
/** The resting memory swings by a fifth, so fewer rounds cannot tell that from growth. */
const rounds = Math.max(4, Number(words.find((word) => /^\d+$/.test(word)) ?? 0));

/** Each resolves to `false` if an answer was wrong, something was left open or memory kept growing. */
const PARTS: Record<string, () => Promise<unknown>> = {
  race: () => race(words.filter((word) => existsSync(word))),
  origin: async () => soak(await proxySoak(), rounds),
  uploads: async () => soak(await uploadSoak(), rounds),
};

const named = Object.keys(PARTS).filter((name) => words.includes(name));
for (const name of named.length > 0 ? named : Object.keys(PARTS)) {
  if ((await PARTS[name]()) === false) process.exitCode = 1;
}

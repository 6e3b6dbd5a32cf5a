// `npm run bench:load -- [race] [crowd] [origin] [uploads] [count] [file ...]`, on loopback. It needs Linux's /proc.
// The count is that of a crowd's uploads, or of a soak's rounds.
import { existsSync } from 'node:fs';
import { crowd } from './load/crowd.js';
import { proxySoak } from './load/proxied.js';
import { race } from './load/race.js';
import { soak } from './load/rounds.js';
import { uploadSoak } from './load/uploads.js';

const words = process.argv.slice(2);
const files = words.filter((word) => existsSync(word));
const count = Number(words.find((word) => /^\d+$/.test(word))) || undefined;
/** The resting memory swings by a fifth, so fewer rounds cannot tell that from growth. */
const rounds = Math.max(4, count ?? 0);

/** Each resolves to `false` if an answer was wrong, something was left open or memory kept growing. */
const PARTS: Record<string, () => Promise<unknown>> = {
  race: () => race(files),
  crowd: () => crowd(files[0], count),
  origin: async () => soak(await proxySoak(), rounds),
  uploads: async () => soak(await uploadSoak(), rounds),
};

const named = Object.keys(PARTS).filter((name) => words.includes(name));
for (const name of named.length > 0 ? named : Object.keys(PARTS)) {
  if ((await PARTS[name]()) === false) process.exitCode = 1;
}

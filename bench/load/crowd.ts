// Many slow uploads at once, each made into a smaller JPEG, against sharp.
import { execFileSync } from 'node:child_process';
import { inputPath } from '../inputs.js';
import { compare, type Figures } from './compare.js';

const UPLOAD_MS = 2000;
const FIT = { width: 1600, height: 1600 };
/** Shares of the most that sharp can do on this machine. */
const LOADS = { 'a load that sharp bears': 0.7, 'a load past what sharp bears': 1.2 };
const GAUGING_UPLOADS = 32;

/** Uploads begin at a steady rate, whether or not the earlier ones are done. */
export interface Crowd {
  side: string;
  path: string;
  fit: typeof FIT;
  count: number;
  perSecond: number;
  uploadMs: number;
}

function run(crowd: Crowd): Figures {
  return JSON.parse(
    execFileSync(process.execPath, ['build/bench/crowd.js', JSON.stringify(crowd)], { encoding: 'utf8' }),
  );
}

export async function crowd(ownFile: string | undefined, count = 120): Promise<void> {
  const job = { path: ownFile ?? (await inputPath('12mp.jpg')), fit: FIT };
  const allAtOnce = { count: Math.min(count, GAUGING_UPLOADS), perSecond: 1000, uploadMs: 0 };
  const most = run({ ...job, ...allAtOnce, side: 'sharp' })['done/s'];
  for (const [name, share] of Object.entries(LOADS)) {
    const perSecond = share * most;
    const title = `${count} uploads of ${UPLOAD_MS} ms each, ${perSecond.toFixed(1)} a second, to ${FIT.width} px: ${name}`;
    await compare(title, 'sharp', async (side) => run({ ...job, side, count, perSecond, uploadMs: UPLOAD_MS }));
  }
}

import { readFileSync } from 'node:fs';
import { type ClientRequest, get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { inputPath } from '../inputs.js';
import { type Manner, startOrigin } from './origin.js';
import type { Soak } from './rounds.js';

const SIDE = 800;
/** Of 255, after scaling and lossy encoding. */
const MEAN_ERROR = 4;

const FORMATS = ['jpeg', 'webp', 'png'];
const MISDEEDS = ['silent', 'stalls', 'breaks', 'client leaves', 'client stops reading'] as const;

/** The file, or `undefined` for a refusal or a broken answer. */
async function download(url: string): Promise<ArrayBuffer | undefined> {
  const response = await fetch(url);
  const body = await response.arrayBuffer().catch(() => undefined);
  if (response.status === 503) return sleep(200).then(() => download(url));
  return response.ok ? body : undefined;
}

/** Resized images from an origin, among origins that stall or break and clients that leave or stop reading. */
export async function proxySoak(): Promise<Soak> {
  const files = [readFileSync(await inputPath('12mp.jpg')), readFileSync(await inputPath('12mp-p3.jpg'))];
  const truths = await Promise.all(
    files.map((file) => sharp(file).autoOrient().resize(SIDE, SIDE, { fit: 'inside' }).raw().toBuffer()),
  );
  const addressOf = (url: string, n: number, manner: Manner): string =>
    `${url}images/${n % files.length}/${manner}?format=${FORMATS[n % FORMATS.length]}&fit=${SIDE}`;

  async function behave(url: string, n: number): Promise<boolean> {
    const file = await download(addressOf(url, n, n % 5 === 4 ? 'slow' : 'fast'));
    const [pixels, truth] = [file && (await sharp(file).raw().toBuffer()), truths[n % files.length]];
    if (pixels?.length !== truth.length) return false;
    return truth.reduce((sum, value, i) => sum + Math.abs(value - pixels[i]), 0) <= MEAN_ERROR * truth.length;
  }

  async function misbehave(url: string, n: number): Promise<ClientRequest | boolean> {
    const misdeed = MISDEEDS[n % MISDEEDS.length];
    if (misdeed !== 'client leaves' && misdeed !== 'client stops reading') {
      return (await download(addressOf(url, n, misdeed))) === undefined;
    }
    // Only the wire format at full size is more than a socket holds.
    const address = misdeed === 'client leaves' ? addressOf(url, n, 'slow') : `${url}images/0/fast`;
    const request = get(address, { agent: false }, (response) => response.pause().on('error', () => {}));
    request.on('error', () => {});
    await sleep(500);
    return misdeed === 'client leaves' ? request.destroy() : request;
  }

  return { title: 'An origin', flags: ['--origin', await startOrigin(files)], behave, misbehave };
}

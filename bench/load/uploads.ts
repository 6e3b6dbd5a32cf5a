import { once } from 'node:events';
import { type ClientRequest, type IncomingMessage, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { frames, WireProducer } from 'rasterflow';
import sharp from 'sharp';
import { scenePixels } from '../../server/libraries/scene.js';
import type { Soak } from './rounds.js';

const SIZE = { width: 1600, height: 1200 };

function post(url: string, { length }: Buffer): ClientRequest {
  const options = { method: 'POST', agent: false, headers: { 'content-length': length } };
  return request(`${url}decode`, options).on('error', () => {});
}

/** Uploads that come back in the wire format, among clients that disconnect, stop sending or stop reading. */
export async function uploadSoak(): Promise<Soak> {
  const scene = sharp(await scenePixels(SIZE, 0, 40), { raw: { ...SIZE, channels: 3 } });
  const samples: { file: Buffer; pixels: Buffer }[] = [];
  for (const image of [scene.clone().jpeg({ quality: 95 }), scene.clone().png(), scene.clone().webp({ effort: 0 })]) {
    const file = await image.toBuffer();
    samples.push({ file, pixels: await sharp(file).ensureAlpha().raw().toBuffer() });
  }
  const sampleOf = (n: number): (typeof samples)[number] => samples[Math.floor(n / 3) % samples.length];

  /** As a browser does: the whole body first, and then the answer. */
  async function behave(url: string, n: number): Promise<boolean> {
    const { file, pixels } = sampleOf(n);
    const upload = post(url, file);
    const [answer] = await Promise.all([once(upload, 'response'), once(upload.end(file), 'finish')]);
    const [response] = answer as IncomingMessage[];
    if (response.statusCode === 503) return sleep(200).then(() => behave(url, n));
    let exact = false;
    for await (const { data } of frames(new WireProducer(response))) exact = pixels.equals(data);
    return exact;
  }

  async function misbehave(url: string, n: number): Promise<ClientRequest> {
    const { file } = sampleOf(n);
    const way = (['disconnects', 'stops sending', 'stops reading'] as const)[n % 3];
    const upload = post(url, file).on('response', (response) => response.pause().on('error', () => {}));
    upload.write(way === 'stops reading' ? file : file.subarray(0, file.length >> 1));
    await sleep(100);
    return way === 'disconnects' ? upload.destroy() : upload;
  }

  return { title: 'Uploads', flags: [], behave, misbehave };
}

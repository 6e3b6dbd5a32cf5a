// Uploads from many clients to `rasterflow serve` on loopback, while a third of them misbehave. Needs Linux's /proc.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { type ClientRequest, type IncomingMessage, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { frames, WireProducer } from 'rasterflow';
import sharp from 'sharp';
import { scenePixels } from '../server/libraries/scene.js';

const UPLOADS = 200;
const CLIENTS = 32;
const ROUNDS = Math.max(2, Number(process.argv[2] ?? 4));
const PATIENCE_MS = 1500;
/** How much the resting memory of the last round may exceed the most of the rounds before it. */
const PLATEAU = 1.15;
const SIZE = { width: 1600, height: 1200 };

interface Sample {
  file: Buffer;
  pixels: Buffer;
}

const scene = sharp(await scenePixels(SIZE, 0, 40), { raw: { ...SIZE, channels: 3 } });
const samples: Sample[] = [];
for (const image of [scene.clone().jpeg({ quality: 95 }), scene.clone().png(), scene.clone().webp({ effort: 0 })]) {
  const file = await image.toBuffer();
  samples.push({ file, pixels: await sharp(file).ensureAlpha().raw().toBuffer() });
}

const flags = [
  '--port',
  '0',
  '--queue',
  `${CLIENTS}`,
  '--send-timeout',
  `${2 * PATIENCE_MS}`,
  '--limit',
  `idleTimeoutMs=${PATIENCE_MS}`,
];
const server = spawn(process.execPath, ['dist/cli/main.js', 'serve', ...flags], {
  stdio: ['ignore', 'pipe', 'inherit'],
});
const [url] = /http:\S+/.exec(String(await once(server.stdout, 'data'))) ?? [];
const openFiles = (): number => readdirSync(`/proc/${server.pid}/fd`).length;
const residentMb = (): number =>
  Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, 'utf8'))?.[1]) >> 10;

function post({ length }: Buffer): ClientRequest {
  return request(`${url}decode`, { method: 'POST', agent: false, headers: { 'content-length': length } }).on(
    'error',
    () => {},
  );
}

/** As a browser does: the whole body first, and then the answer. */
async function behave({ file, pixels }: Sample): Promise<boolean> {
  const upload = post(file);
  const [[response]] = (await Promise.all([once(upload, 'response'), once(upload.end(file), 'finish')])) as [
    IncomingMessage[],
    unknown,
  ];
  if (response.statusCode === 503) return sleep(200).then(() => behave({ file, pixels }));
  let exact = false;
  for await (const { data } of frames(new WireProducer(response))) exact = pixels.equals(data);
  return exact;
}

/** Those that stall keep their sockets until the round has been measured, so the server has to end them. */
const stalled: ClientRequest[] = [];

async function misbehave({ file }: Sample, way: number): Promise<void> {
  const upload = post(file).on('response', (response) => response.pause().on('error', () => {}));
  const stopsReading = way === 2;
  upload.write(stopsReading ? file : file.subarray(0, file.length >> 1));
  await sleep(100);
  if (way === 0) upload.destroy();
  else stalled.push(upload);
}

async function runRound(): Promise<{ exact: number; wrong: number }> {
  const tally = { exact: 0, wrong: 0 };
  const numbers = Array(UPLOADS).keys();
  async function client(): Promise<void> {
    for (const n of numbers) {
      const sample = samples[Math.floor(n / 9) % samples.length];
      if (n % 3 === 2) await misbehave(sample, Math.floor(n / 3) % 3);
      else tally[(await behave(sample).catch(console.error)) ? 'exact' : 'wrong']++;
    }
  }
  await Promise.all(Array.from({ length: CLIENTS }, client));
  return tally;
}

try {
  await behave(samples[0]);
  await sleep(500);
  const idleFiles = openFiles();
  const rounds: { exact: number; wrong: number; leftOpen: number; residentMb: number; seconds: number }[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now();
    const tally = await runRound();
    const seconds = Math.round((performance.now() - start) / 1000);
    for (let waits = 0; waits < 150 && openFiles() > idleFiles; waits++) await sleep(100);
    rounds.push({ ...tally, leftOpen: openFiles() - idleFiles, residentMb: residentMb(), seconds });
    for (const upload of stalled.splice(0)) upload.destroy();
  }
  console.log(`${ROUNDS} rounds of ${UPLOADS} uploads from ${CLIENTS} clients, of which a third disconnect or stall`);
  console.table(rounds);
  const resident = rounds.map((round) => round.residentMb);
  const grows = resident[ROUNDS - 1] > PLATEAU * Math.max(...resident.slice(0, -1));
  process.exitCode = Number(grows || rounds.some(({ wrong, leftOpen }) => wrong > 0 || leftOpen > 0));
} finally {
  server.kill();
}

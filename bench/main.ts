// `npm run bench -- [word or file ...]`: a word picks the rows that contain it, and a file adds rows of its own.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import type { DecoderName } from './decoders.js';
import type { Cost } from './gauges.js';
import { type InputName, inputPath } from './inputs.js';
import type { JobFigures, JobTask } from './job.js';
import type { Figures, Task } from './measure.js';

interface Row {
  name: string;
  input?: InputName;
  path?: string;
}
type Job = Row & Pick<JobTask, 'sizes' | 'uploadMs'> & Partial<Pick<JobTask, 'extension' | 'runs'>>;
type Decode = Row & Partial<Pick<Task, 'result' | 'runs' | 'atOnce'>> & { peer?: DecoderName };

const THREE_SIZES = [1600, 800, 160];
const JOBS: Job[] = [
  { name: 'Three sizes, 1 s upload', input: '12mp.jpg', sizes: THREE_SIZES, uploadMs: 1000 },
  { name: 'Three sizes, fast link', input: '12mp.jpg', sizes: THREE_SIZES, uploadMs: 0 },
  { name: 'Three sizes, P3 portrait, 1 s', input: '12mp-p3.jpg', sizes: THREE_SIZES, uploadMs: 1000 },
  { name: '1600 px, 1 s upload', input: '12mp.jpg', sizes: [1600], uploadMs: 1000 },
  { name: '400 px, 1 s upload', input: '12mp.jpg', sizes: [400], uploadMs: 1000 },
  { name: '400 px, fast link', input: '12mp.jpg', sizes: [400], uploadMs: 0, runs: 20 },
  { name: '1600 px, progressive, 1 s', input: '12mp-progressive.jpg', sizes: [1600], uploadMs: 1000 },
  { name: '400 px, progressive, 1 s', input: '12mp-progressive.jpg', sizes: [400], uploadMs: 1000 },
  { name: '800 px WebP, 1 s upload', input: '12mp.jpg', sizes: [800], extension: 'webp', uploadMs: 1000 },
  { name: '1600 px of a PNG, 1 s upload', input: '12mp.png', sizes: [1600], uploadMs: 1000 },
  { name: '1600 px of a HEIC, 2 s upload', input: '12mp.heic', sizes: [1600], uploadMs: 2000, runs: 3 },
  { name: '1600 px of a HEIC, fast link', input: '12mp.heic', sizes: [1600], uploadMs: 0, runs: 3 },
  { name: 'GIF to half-size WebP, 2 s', input: '60.gif', sizes: [240], extension: 'webp', uploadMs: 2000, runs: 3 },
];

const DECODES: Decode[] = [
  { name: '12 MP JPEG', input: '12mp.jpg', peer: 'jpeg-js' },
  { name: '12 MP JPEG, P3 portrait', input: '12mp-p3.jpg' },
  { name: '12 MP PNG', input: '12mp.png', peer: 'pngjs' },
  { name: '60-frame GIF', input: '60.gif', peer: 'gifuct-js' },
  { name: '60-frame WebP', input: '60.webp' },
  { name: '12 MP progressive JPEG', input: '12mp-progressive.jpg' },
  { name: '12 MP still WebP', input: '12mp.webp' },
  { name: '320×240 JPEG', input: 'small.jpg', runs: 400 },
  { name: '320×240 PNG', input: 'small.png', runs: 400 },
  { name: '400 px thumbnail', input: '12mp.jpg', result: 'thumbnail', runs: 20 },
  { name: 'Eight JPEGs at once', input: '12mp.jpg', atOnce: 8, runs: 3 },
  { name: 'readImage, 12 MP JPEG', input: '12mp.jpg', result: 'channels' },
  { name: 'readImage, 12 MP PNG', input: '12mp.png', result: 'channels' },
  { name: 'RGBA to a BGRA bitmap', input: '12mp.jpg', result: 'bgra' },
  { name: '120 MP JPEG', input: '120mp.jpg', runs: 1 },
  { name: '120 MP PNG', input: '120mp.png', runs: 1 },
  { name: '600-frame GIF', input: '600.gif', runs: 1 },
];

/** A column's figure, its heading, and the figure of sharp's that its ratio is to. */
type Columns<F> = [figure: keyof F, heading: string, over?: keyof F][];

const JOB_COLUMNS: Columns<JobFigures> = [
  ['wait', 'After the last byte', 'wait'],
  ['cpu', 'CPU', 'cpu'],
  ['user', 'User time', 'user'],
  ['loop', 'Busy loop', 'cpu'],
  ['peakMb', 'Peak MB', 'peakMb'],
];
const DECODE_COLUMNS: Columns<Figures> = [
  ['first', 'First pixel', 'first'],
  ['wall', 'Wall time', 'wall'],
  ['user', 'User time', 'user'],
  ['loop', 'Busy loop', 'user'],
  ['tail', 'After the last byte', 'wall'],
  ['stall', 'Longest stall'],
  ['peakMb', 'Peak MB', 'peakMb'],
];
const TURNS = 2;
/** With more of sharp's CPU time than this in the kernel, the price of page faults decides the ratio of wall times. */
const FAULT_SHARE = 0.25;

function inChild<F>(script: string, task: Task | JobTask): F {
  const path = fileURLToPath(new URL(script, import.meta.url));
  return JSON.parse(execFileSync(process.execPath, [path, JSON.stringify(task)], { encoding: 'utf8' }));
}

/** The two take turns, since a machine's speed drifts. Noise only adds time, so each keeps its best figures. */
function race<F extends object>(turns: number, measure: (side: JobTask['side']) => F): [ours: F, sharps: F] {
  const results = Array.from({ length: turns }, () => [measure('rasterflow'), measure('sharp')]);
  const bestOf = (side: number): F =>
    Object.fromEntries(
      Object.keys(results[0][side]).map((name) => [
        name,
        Math.min(...results.map((turn) => Number(turn[side][name as keyof F]))),
      ]),
    ) as F;
  return [bestOf(0), bestOf(1)];
}

function printLine(name: string, by: string, cells: string[]): void {
  console.log(`| ${name.padEnd(31)} | ${by.padEnd(10)} | ${cells.map((cell) => cell.padStart(12)).join(' | ')} |`);
}

function printHeading<F>(title: string, columns: Columns<F>): void {
  console.log();
  printLine(
    title,
    'By',
    columns.map(([, heading]) => heading),
  );
  printLine(
    '-',
    '-',
    columns.map(() => '-:'),
  );
}

function printFigures<F extends Cost>(name: string, by: string, columns: Columns<F>, figures: F, sharps?: F): void {
  const cells = columns.map(([figure, , over]) => {
    const [value, base] = [Number(figures[figure]), over && Number(sharps?.[over])];
    if (Number.isNaN(value)) return '';
    return value.toFixed(value < 10 ? 1 : 0) + (base ? ` (${(value / base).toFixed(2)}×)` : '');
  });
  const mark = name && sharps && sharps.user < (1 - FAULT_SHARE) * sharps.cpu ? ' †' : '';
  printLine(name + mark, by, cells);
}

const words = process.argv.slice(2);
const isChosen = ({ name }: Row): boolean => words.length === 0 || words.some((word) => name.includes(word));
const own = words.filter((word) => existsSync(word)).map((path): Row => ({ name: basename(path).slice(0, 29), path }));
const jobs = [...JOBS.filter(isChosen), ...own.map((row): Job => ({ ...row, sizes: THREE_SIZES, uploadMs: 1000 }))];
const decodes: Decode[] = [...DECODES.filter(isChosen), ...own];
const pathOf = async ({ input, path = '' }: Row): Promise<string> => (input ? inputPath(input) : path);

console.log(
  `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.versions.node}, sharp ${sharp.versions.sharp}`,
);
console.log('Times are in ms, and ratios are to sharp. † sharp spent over a quarter of its CPU time in the kernel, so');
console.log("this machine's price of page faults decides the ratio of wall times: read the user time.");

if (jobs.length > 0) printHeading('Job', JOB_COLUMNS);
for (const job of jobs) {
  const { name, sizes, uploadMs, extension = 'jpg', runs = 5 } = job;
  const task = { path: await pathOf(job), sizes, uploadMs, extension, runs };
  const [ours, sharps] = race(1, (side) => inChild<JobFigures>('job.js', { ...task, side }));
  printFigures(name, 'rasterflow', JOB_COLUMNS, ours, sharps);
  printFigures('', 'sharp', JOB_COLUMNS, sharps);
}

if (decodes.length > 0) printHeading('Decode', DECODE_COLUMNS);
for (const decode of decodes) {
  const { name, peer, result = 'pixels', runs = 8, atOnce = 1 } = decode;
  const task = { path: await pathOf(decode), result, runs, atOnce };
  const [ours, sharps] = race(runs > 1 ? TURNS : 1, (decoder) => inChild<Figures>('measure.js', { ...task, decoder }));
  printFigures(name, 'rasterflow', DECODE_COLUMNS, ours, sharps);
  printFigures('', 'sharp', DECODE_COLUMNS, sharps);
  if (peer) printFigures('', peer, DECODE_COLUMNS, inChild('measure.js', { ...task, decoder: peer, runs: 1 }), sharps);
}

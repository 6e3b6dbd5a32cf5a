// `npm run bench -- [word or file ...]`: a word picks the rows that contain it, and a file adds a row of its own.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import type { DecoderName } from './decoders.js';
import { type InputName, inputPath } from './inputs.js';
import type { Figures, Task } from './measure.js';

interface Work extends Partial<Pick<Task, 'job' | 'runs' | 'atOnce' | 'path'>> {
  name: string;
  input?: InputName;
  peer?: DecoderName;
}

const WORK: Work[] = [
  { name: '12 MP JPEG', input: '12mp.jpg', peer: 'jpeg-js' },
  { name: '12 MP JPEG with a profile', input: '12mp-p3.jpg' },
  { name: '12 MP PNG', input: '12mp.png', peer: 'pngjs' },
  { name: '60-frame GIF', input: '60.gif', peer: 'gifuct-js' },
  { name: '60-frame WebP', input: '60.webp' },
  { name: '12 MP progressive JPEG', input: '12mp-progressive.jpg' },
  { name: '12 MP still WebP', input: '12mp.webp' },
  { name: '320×240 JPEG', input: 'small.jpg', runs: 400 },
  { name: '320×240 PNG', input: 'small.png', runs: 400 },
  { name: '400 px thumbnail', input: '12mp.jpg', job: 'thumbnail', runs: 20 },
  { name: 'Eight JPEGs at once', input: '12mp.jpg', atOnce: 8, runs: 3 },
  { name: 'readImage, 12 MP JPEG', input: '12mp.jpg', job: 'channels' },
  { name: 'readImage, 12 MP PNG', input: '12mp.png', job: 'channels' },
  { name: 'RGBA to a BGRA bitmap', input: '12mp.jpg', job: 'bgra' },
  { name: '120 MP JPEG', input: '120mp.jpg', runs: 1 },
  { name: '120 MP PNG', input: '120mp.png', runs: 1 },
  { name: '600-frame GIF', input: '600.gif', runs: 1 },
];

const ROUNDS = 3;
const COLUMNS = {
  first: 'First pixel',
  whole: 'Whole',
  cpu: 'CPU',
  tail: 'After the last byte',
  stall: 'Longest stall',
  peakMb: 'Peak MB',
} as const;
const NAMES = Object.keys(COLUMNS) as (keyof Figures)[];

function measure(task: Task): Figures {
  const script = fileURLToPath(new URL('measure.js', import.meta.url));
  return JSON.parse(execFileSync(process.execPath, [script, JSON.stringify(task)], { encoding: 'utf8' }));
}

/** The decoders take turns, since a machine's speed drifts. Noise only adds time, so each keeps its best figures. */
function compare(task: Omit<Task, 'decoder'>): Figures[] {
  const decoders = ['rasterflow', 'sharp'] as const;
  const rounds = Array.from({ length: task.runs > 1 ? ROUNDS : 1 }, () =>
    decoders.map((decoder) => measure({ ...task, decoder })),
  );
  return decoders.map((_, side) => {
    const best = { ...rounds[0][side] };
    for (const name of NAMES.filter((name) => name in best))
      best[name] = Math.min(...rounds.map((round) => round[side][name] ?? Number.NaN));
    return best;
  });
}

function printRow(name: string, decoder: string, cells: string[]): void {
  console.log(`| ${name.padEnd(25)} | ${decoder.padEnd(10)} | ${cells.map((cell) => cell.padStart(12)).join(' | ')} |`);
}

function cellsOf(figures: Figures, sharps?: Figures): string[] {
  return NAMES.map((name) => {
    const [value, base] = [figures[name], name === 'stall' ? undefined : sharps?.[name === 'tail' ? 'whole' : name]];
    if (value === undefined) return '';
    return value.toFixed(value < 10 ? 1 : 0) + (base ? ` (${(value / base).toFixed(2)}×)` : '');
  });
}

const words = process.argv.slice(2);
const chosen = [
  ...WORK.filter(({ name }) => words.length === 0 || words.some((word) => name.includes(word))),
  ...words.filter((word) => existsSync(word)).map((path): Work => ({ name: basename(path).slice(0, 25), path })),
];
console.log(
  `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.versions.node}, sharp ${sharp.versions.sharp}`,
);
console.log("Times are in ms. Ratios are to sharp; after the last byte, to sharp's whole time.\n");
printRow('Work', 'Decoder', Object.values(COLUMNS));
printRow(
  '-',
  '-',
  NAMES.map(() => '-:'),
);
for (const { name, input, peer, path = '', job = 'pixels', runs = 8, atOnce = 1 } of chosen) {
  const task = { path: input ? await inputPath(input) : path, job, runs, atOnce };
  const [ours, sharps] = compare(task);
  printRow(name, 'rasterflow', cellsOf(ours, sharps));
  printRow('', 'sharp', cellsOf(sharps));
  if (peer) printRow('', peer, cellsOf(measure({ ...task, decoder: peer, runs: 3 }), sharps));
}

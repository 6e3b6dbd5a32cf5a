import type { ImageSource } from '../producers/file-source.js';
import type { ImageFormat } from '../producers/format.js';
import { defaultFormats } from '../producers/formats/index.js';
import { checkFormats } from '../producers/image-producer.js';
import { LONGEST_TIMER_MS } from '../src/async/promises.js';
import { checkFunction, checkInteger } from '../src/connection/arguments.js';
import { IllegalArgumentException } from '../src/connection/exceptions.js';
import { warnOfUnknownOptions } from '../src/connection/unknown-options.js';
import { messageOf } from '../src/protocol/errors.js';
import { type Limits, resolveLimits } from '../src/protocol/limits.js';
import { openFolder } from './libraries/folder.js';
import type { Library } from './libraries/library.js';
import { openLoader } from './libraries/loader.js';
import { openOrigin } from './libraries/origin.js';
import { checkSides, formatSize, parseFit } from './values.js';

/** Where a handler finds its images, which is one of `origin`, `folder` and `load`, and what it may spend on them. */
export interface ImageHandlerOptions {
  /** The URL that paths are fetched under. Its credentials and its query go with each request. */
  origin?: string | URL;
  folder?: string | URL;
  /** Gets the decoded path, which has no `..` in it, and returns any source, or `undefined` for 404. */
  load?(path: string, signal: AbortSignal): ImageSource | undefined | null | Promise<ImageSource | undefined | null>;
  limits?: Partial<Limits>;
  /** The formats that are read. Default: `defaultFormats`. */
  formats?: readonly ImageFormat[];
  /** The seconds that a cache may keep an image. Default: 3600. */
  maxAge?: number;
  /** The only sizes that a query may name, such as `['400x', '64x64']`. Default: any. */
  sizes?: readonly string[];
  /** The longest side that a query may name. Default: 8192. */
  maxSide?: number;
  /** Images that are fetched and decoded at once. Default: 16. */
  concurrency?: number;
  /** Requests that may wait for a turn, before the answer is 503. Default: 256. */
  queue?: number;
  /** How long a whole request may take. Default: five minutes. */
  deadlineMs?: number;
}

/** Checked options. */
export interface Settings extends Required<Omit<ImageHandlerOptions, 'origin' | 'folder' | 'load' | 'sizes'>> {
  limits: Limits;
  /** As `formatSize` spells them. */
  sizes?: readonly string[];
}

const OPTIONS = [
  'origin',
  'folder',
  'load',
  'limits',
  'formats',
  'maxAge',
  'sizes',
  'maxSide',
  'concurrency',
  'queue',
  'deadlineMs',
];

export function libraryOf(options: ImageHandlerOptions): Library {
  const { origin, folder, load } = options ?? {};
  if (origin && !folder && !load) return openOrigin(origin);
  if (folder && !origin && !load) return openFolder(folder);
  if (!load || origin || folder)
    throw new IllegalArgumentException('A handler needs exactly one of origin, folder and load');
  checkFunction('load', load);
  return openLoader(load);
}

/** Throws `IllegalArgumentException`, with the name of the option that is wrong. */
export function settingsOf(options: ImageHandlerOptions): Settings {
  const { formats = defaultFormats, maxAge = 3600, maxSide = 8192 } = options;
  const { concurrency = 16, queue = 256, deadlineMs = 300_000 } = options;
  checkFormats(formats);
  checkInteger('maxAge', maxAge, 0);
  checkInteger('maxSide', maxSide, 1);
  checkInteger('concurrency', concurrency, 1);
  checkInteger('queue', queue, 0);
  checkInteger('deadlineMs', deadlineMs, 1, LONGEST_TIMER_MS);
  warnOfUnknownOptions('createImageHandler', options, OPTIONS);
  const sizes = options.sizes === undefined ? undefined : sizesOf(options.sizes, maxSide);
  return { limits: resolveLimits(options.limits), formats, maxAge, sizes, maxSide, concurrency, queue, deadlineMs };
}

function sizesOf(sizes: readonly string[], maxSide: number): string[] {
  if (!Array.isArray(sizes)) throw new IllegalArgumentException(`sizes must be a list, such as ['400x', '64x64']`);
  return sizes.map((size) => {
    try {
      return formatSize(checkSides(parseFit(String(size)), maxSide));
    } catch (error) {
      throw new IllegalArgumentException(`sizes has ${size}. ${messageOf(error)}`);
    }
  });
}

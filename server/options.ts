import type { ImageSource } from '../producers/file-source.js';
import type { ImageFormat } from '../producers/format.js';
import { defaultFormats } from '../producers/formats/index.js';
import { checkFormats } from '../producers/image-producer.js';
import { LONGEST_TIMER_MS } from '../src/async/promises.js';
import { checkFunction, checkInteger, checkOneOf } from '../src/connection/arguments.js';
import { IllegalArgumentException } from '../src/connection/exceptions.js';
import { warnOfUnknownOptions } from '../src/connection/unknown-options.js';
import { messageOf } from '../src/protocol/errors.js';
import { type Limits, resolveLimits } from '../src/protocol/limits.js';
import { planVariants, type Variant, type VariantPlan } from '../stores/variant.js';
import { AUTO_FORMATS, type AutoFormat } from './auto-format.js';
import { openFolder } from './libraries/folder.js';
import type { Library } from './libraries/library.js';
import { openLoader } from './libraries/loader.js';
import { openOrigin } from './libraries/origin.js';
import { checkKey } from './signing.js';
import { checkSides, formatSize, parseFit } from './values.js';

/** Where a handler finds its images, which is one of `origin`, `folder` and `load`, and what it may spend on them. */
export interface ImageHandlerOptions {
  /** The URL that paths are fetched under. Its credentials and its query go with each request. */
  origin?: string | URL;
  folder?: string | URL;
  /** Gets the decoded path, which has no `..` in it, and returns any source, or `undefined` for 404. */
  load?(path: string, signal: AbortSignal): ImageSource | undefined | null | Promise<ImageSource | undefined | null>;
  /** The only outputs that are served, as `?variant=<name>`. One without `format` goes by `Accept`. */
  variants?: Record<string, Variant>;
  /** Every request then needs a signature from `signImageUrl`, by one of these keys of at least 32 bytes. */
  signingKeys?: readonly (string | Uint8Array)[];
  /** What `auto` may choose, in order, for a client that lists it. Default: `['webp']`. */
  autoFormats?: readonly ('avif' | 'webp')[];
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
export interface Settings
  extends Required<Omit<ImageHandlerOptions, 'origin' | 'folder' | 'load' | 'sizes' | 'variants' | 'signingKeys'>> {
  limits: Limits;
  /** As `formatSize` spells them. */
  sizes?: readonly string[];
  variants?: Map<string, Output>;
  signingKeys?: ImageHandlerOptions['signingKeys'];
  /** With variants or keys, there are only ordinary images at `GET /images/<path>`. */
  isGuarded: boolean;
}

/** How a picture is made, and a value that changes when that does. */
export interface Output extends VariantPlan {
  identity: unknown;
}

const OPTIONS = [
  'origin',
  'folder',
  'load',
  'variants',
  'signingKeys',
  'autoFormats',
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
  const bounds = { limits: resolveLimits(options.limits), sizes, maxSide, concurrency, queue, deadlineMs };
  return { ...bounds, ...guardsOf(options), formats, maxAge };
}

function guardsOf(
  options: ImageHandlerOptions,
): Pick<Settings, 'variants' | 'signingKeys' | 'autoFormats' | 'isGuarded'> {
  const { signingKeys, autoFormats = ['webp'] } = options;
  if (!Array.isArray(autoFormats))
    throw new IllegalArgumentException(`autoFormats must be a list, such as ['avif', 'webp']`);
  for (const format of autoFormats) checkOneOf('Each of autoFormats', format, AUTO_FORMATS);
  // `undefined` here is a variable that was not set, and must not leave the handler open.
  if ('signingKeys' in options && !(Array.isArray(signingKeys) && signingKeys.length > 0)) {
    throw new IllegalArgumentException('signingKeys must be a list of at least one key');
  }
  for (const [i, key] of signingKeys?.entries() ?? []) checkKey(`signingKeys[${i}]`, key);
  const variants = options.variants === undefined ? undefined : outputsOf(options.variants, autoFormats);
  return { variants, signingKeys: signingKeys?.slice(), autoFormats, isGuarded: Boolean(variants || signingKeys) };
}

/** A variant without a format has to suit each that `auto` may choose. */
function outputsOf(variants: Record<string, Variant>, autoFormats: readonly AutoFormat[]): Map<string, Output> {
  const outputs = new Map<string, Output>();
  for (const [name, plan] of planVariants(variants)) {
    const formats = plan.encoding.format ? [] : ([...autoFormats, 'jpeg', 'png', 'gif'] as const);
    for (const format of formats) planVariants({ [name]: { ...plan.encoding, format } });
    const options = Object.entries({ ...variants[name], pipe: variants[name].pipe?.length });
    outputs.set(name, { ...plan, identity: options.sort(([a], [b]) => (a < b ? -1 : 1)) });
  }
  return outputs;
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

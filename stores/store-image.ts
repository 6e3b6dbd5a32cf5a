import { randomUUID } from 'node:crypto';
import type { OutputFormat } from '../consumers/encoders/encoder.js';
import { chooseEncoder } from '../consumers/output/choose-encoder.js';
import { startEncoding } from '../consumers/output/encoding.js';
import { inOrder } from '../consumers/output/in-order.js';
import { thumbHash } from '../consumers/thumb-hash.js';
import type { ImageSource } from '../producers/file-source.js';
import { ImageProducer, type ImageProducerOptions } from '../producers/image-producer.js';
import { checkFunction, checkOneOf } from '../src/connection/arguments.js';
import type { Size } from '../src/pixels/geometry.js';
import type { Demand } from '../src/protocol/contracts.js';
import { abortedBy, hasCode, ImageError, messageOf } from '../src/protocol/errors.js';
import type { InitEvent } from '../src/protocol/events.js';
import { follow } from '../src/protocol/iterate.js';
import { resolveLimits } from '../src/protocol/limits.js';
import type { Producer } from '../src/protocol/producer.js';
import { Batch, type StoredFile } from './batch.js';
import { Original } from './original.js';
import { SinkGroup } from './sink-group.js';
import { checkKey, fileNameOf, type ImageStore } from './store.js';
import { planVariants, type Variant, type VariantPlan } from './variant.js';

const MAX_BYTES = 100 * 2 ** 20;
const WEB_FORMATS = ['jpeg', 'png', 'webp', 'gif', 'avif'];

/** What `storeImage` makes, and how it decodes. Here `limits.maxBytes` is 100 MiB by default. */
export interface StoreImageOptions<Name extends string = string> extends Omit<ImageProducerOptions, 'copyTo'> {
  store: ImageStore;
  variants?: Record<Name, Variant>;
  /** What every key starts with, such as `users/7/`. */
  prefix?: string;
  /** `false` keeps only the variants. Default: true. */
  original?: boolean;
}

/** What has been stored of one upload. The size is the upright one. */
export interface StoredImage<Name extends string = string> extends Size {
  id: string;
  format: string;
  /** The string of `thumbHash`. */
  placeholder: string;
  warnings: string[];
  original?: StoredFile;
  variants: Record<Name, StoredFile & Size>;
}

/**
 * Stores an upload and its variants under a new id, from one decode, while the upload arrives. After any failure it
 * removes what it has stored, and rejects with the first cause.
 *
 * @example
 * const image = await storeImage(request, { store: folderStore('uploads'), variants: { small: { width: 400 } } });
 */
export async function storeImage<Name extends string = never>(
  source: ImageSource,
  options: StoreImageOptions<Name>,
): Promise<StoredImage<Name>> {
  const { store, variants = {}, prefix = '', original: keepsOriginal = true, signal, ...decoding } = options ?? {};
  const id = randomUUID();
  for (const method of ['save', 'remove'] as const) checkFunction(`store.${method}`, store?.[method]);
  checkOneOf('original', keepsOriginal, [true, false]);
  checkKey(prefix + id);
  const plans = planVariants(variants);
  const limits = resolveLimits({ ...decoding.limits, maxBytes: decoding.limits?.maxBytes ?? MAX_BYTES });

  const batch = new Batch(store, limits.idleTimeoutMs);
  const original = keepsOriginal ? new Original() : undefined;
  const release = decoding.release ?? (wasCut(source) === undefined ? 'destroy' : 'drain');
  const producer = new ImageProducer(source, {
    ...decoding,
    limits,
    release,
    signal: batch.signal,
    copyTo: original?.copy,
  });
  const stopListening = batch.obey(signal, () => abortedBy(signal));
  try {
    const image = await storeAll(producer, { batch, folder: `${prefix}${id}/`, original, warnings: new Set() }, plans);
    if (wasCut(source)) batch.fail(cutByParser());
    return { id, ...image } as StoredImage<Name>;
  } catch (error) {
    const isCut = wasCut(source) && (hasCode(error, 'TRUNCATED') || hasCode(error, 'CORRUPT'));
    throw namingKeys(isCut ? cutByParser() : error, await batch.rollBack());
  } finally {
    stopListening();
  }
}

/** What the sinks of one upload share. */
interface Upload {
  batch: Batch;
  /** What its keys start with. */
  folder: string;
  original: Original | undefined;
  warnings: Set<string>;
}

async function storeAll(
  producer: Producer,
  upload: Upload,
  plans: Map<string, VariantPlan>,
): Promise<Omit<StoredImage, 'id'>> {
  const sinks = new SinkGroup(upload.batch.fail);
  const image = sinks.add((source) => storeOriginal(source, upload));
  const placeholder = sinks.add(thumbHash);
  const variants = Array.from(plans, async ([name, plan]) => {
    return [name, await sinks.add((source) => storeVariant(source, upload, name, plan))] as const;
  });
  await Promise.all([image, placeholder, ...variants, sinks.run(producer)]);
  return {
    ...(await image),
    placeholder: await placeholder,
    warnings: [...upload.warnings],
    variants: Object.fromEntries(await Promise.all(variants)),
  };
}

/** It follows the image to its end, so that a fault is found even where no variant reads that far. */
async function storeOriginal(
  source: Producer,
  { batch, folder, original, warnings }: Upload,
): Promise<Pick<StoredImage, 'format' | 'width' | 'height' | 'original'>> {
  let header: InitEvent | undefined;
  let saving: Promise<StoredFile> | undefined;
  const demand = (offer: InitEvent): Demand => {
    header = offer;
    return { width: 1, height: 1, fit: 'inside', previews: false };
  };
  for await (const event of follow(source, { demand })) {
    if (event.type === 'warning') warnings.add(event.message);
    if (event.type !== 'init') continue;
    header ??= event;
    saving = original?.save(batch, folder, event.info.format);
  }
  const { width, height, info } = header as InitEvent;
  return { format: info.format, width, height, ...(saving && { original: await saving }) };
}

async function storeVariant(
  source: Producer,
  { batch, folder, warnings }: Upload,
  name: string,
  { operators, encoding }: VariantPlan,
): Promise<StoredFile & Size> {
  const done = new AbortController();
  const formatFor = (init: InitEvent): OutputFormat =>
    WEB_FORMATS.includes(init.info.format) ? chooseEncoder(init, encoding).name : webFormatFor(init, encoding.animated);
  try {
    const { facts, parts } = await startEncoding(source.pipe(...operators), encoding, done.signal, formatFor);
    const file = await batch.save(folder + fileNameOf(name, facts.format), facts.mediaType, inOrder(parts));
    for (const message of facts.warnings) warnings.add(message);
    return { ...file, width: facts.width, height: facts.height };
  } finally {
    done.abort();
  }
}

function webFormatFor({ info }: InitEvent, animated = true): OutputFormat {
  if (animated && info.loop !== undefined) return 'webp';
  return info.hasAlpha ? 'png' : 'jpeg';
}

/** A form's parser ends a file at its limit as if it were whole, and says so here. `undefined` for any other source. */
function wasCut(source: ImageSource): boolean | undefined {
  return typeof source === 'object' && source !== null && 'truncated' in source ? Boolean(source.truncated) : undefined;
}

function cutByParser(): ImageError {
  return new ImageError('LIMIT_EXCEEDED', "The file is larger than the form's parser allows");
}

function namingKeys(error: unknown, keys: string[]): unknown {
  if (keys.length === 0) return error;
  const message = `${messageOf(error)}. The store would not remove ${keys.join(', ')}`;
  return new ImageError(error instanceof ImageError ? error.code : 'CONSUMER_FAILED', message, { cause: error });
}

import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { ImageSource } from '../producers/file-source.js';
import { ImageProducer } from '../producers/image-producer.js';
import { slowStream } from '../producers/throttle.js';
import { ignore } from '../src/async/promises.js';
import { ImageError } from '../src/protocol/errors.js';
import { defaultLimits } from '../src/protocol/limits.js';
import { decoderOf } from './decoder-options.js';
import { download, isUrl, lengthOf } from './download.js';
import type { InputOptions } from './input-options.js';

export interface Input {
  producer: ImageProducer;
  /** Known even where the throttle hides it from the producer. */
  totalBytes?: number;
}

export async function openInput(
  name: string,
  options: InputOptions,
  signal: AbortSignal,
  previews = false,
): Promise<Input> {
  const { fit, rate, page, autoOrient } = options;
  const { limits, formats } = await decoderOf(options);
  const producerOf = (source: ImageSource): ImageProducer =>
    new ImageProducer(source, { signal, fit, page, autoOrient, limits, formats, previews });

  if (name === '-') return { producer: producerOf(rate ? slowStream(process.stdin, rate) : process.stdin) };
  if (isUrl(name)) {
    const response = await download(name, signal, limits?.idleTimeoutMs ?? defaultLimits.idleTimeoutMs);
    if (!rate || !response.ok) return { producer: producerOf(response) };
    const totalBytes = lengthOf(response);
    return { producer: producerOf(slowStream(response, rate)), totalBytes };
  }
  const stats = await stat(name).catch(ignore);
  if (stats?.isDirectory()) {
    throw new ImageError(
      'SOURCE_FAILED',
      `It is a folder. Name a file in it; info takes many, as in ${join(name, '*')}`,
    );
  }
  const totalBytes = rate && stats?.size;
  return {
    producer: producerOf(rate && totalBytes !== undefined ? slowStream(name, rate) : name),
    totalBytes,
  };
}

import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import type { ImageSource } from '../producers/file-source.js';
import { ImageProducer } from '../producers/image-producer.js';
import { slowStream } from '../producers/throttle.js';
import { LONGEST_TIMER_MS } from '../src/async/promises.js';
import { abortedBy, ImageError, messageOf } from '../src/protocol/errors.js';
import { defaultLimits } from '../src/protocol/limits.js';
import { decoderOf } from './decoder-options.js';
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
  if (/^https?:\/\//i.test(name)) {
    const response = await download(name, signal, limits?.idleTimeoutMs ?? defaultLimits.idleTimeoutMs);
    if (!rate || !response.ok || !response.body) return { producer: producerOf(response) };
    const totalBytes = Number(response.headers.get('content-length')) || undefined;
    return { producer: producerOf(slowStream(Readable.fromWeb(response.body as WebStream), rate)), totalBytes };
  }
  const totalBytes = rate && (await stat(name).catch(() => undefined))?.size;
  return {
    producer: producerOf(rate && totalBytes !== undefined ? slowStream(createReadStream(name), rate) : name),
    totalBytes,
  };
}

type WebStream = Parameters<typeof Readable.fromWeb>[0];

async function download(url: string, signal: AbortSignal, timeoutMs: number): Promise<Response> {
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), Math.min(timeoutMs, LONGEST_TIMER_MS));
  try {
    return await fetch(url, { signal: AbortSignal.any([signal, silence.signal]) });
  } catch (error) {
    if (signal.aborted) throw abortedBy(signal);
    if (silence.signal.aborted) {
      throw new ImageError('TIMEOUT', `The server sent nothing for ${timeoutMs} ms (limits.idleTimeoutMs)`);
    }
    throw new ImageError('SOURCE_FAILED', `The download failed: ${messageOf((error as Error).cause ?? error)}`, {
      cause: error,
    });
  } finally {
    clearTimeout(timer);
  }
}

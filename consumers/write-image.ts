import { writeFile } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import type { StreamWriter } from '../src/bytes/stream-writer.js';
import { writerOf } from '../src/bytes/stream-writer.js';
import { IllegalArgumentException } from '../src/connection/exceptions.js';
import type { XImageProducer } from '../src/protocol/contracts.js';
import type { OutputFormat } from './encoders/encoder.js';
import { ENCODERS, encoderForPath, encoderNamed } from './encoders/index.js';
import { replaceFile } from './output/atomic-file.js';
import type { FileFacts } from './output/encoding.js';
import { encodeWith } from './output/encoding.js';
import { inOrder } from './output/in-order.js';
import type { EncodeOptions } from './output/options.js';
import { checkEncodeOptions } from './output/options.js';

/**
 * Encodes the image while it arrives, to a path or to a Node or web stream, which is then ended.
 * A file appears whole or not at all, so the path may be the source's own. A failure breaks a stream, unless that is an
 * HTTP response that has sent nothing yet.
 *
 * @example
 * await writeImage(producer.pipe(resize({ width: 800 })), 'photo.webp', { quality: 70 });
 */
export async function writeImage(
  producer: XImageProducer,
  target: string | URL | Writable | WritableStream<Uint8Array>,
  options: EncodeOptions = {},
): Promise<void> {
  if (typeof target === 'string' || target instanceof URL) {
    await writeToFile(producer, target instanceof URL ? fileURLToPath(target) : target, options);
    return;
  }
  checkEncodeOptions(options);
  const writer = writerOf(target, 'A target that is no path');
  await writeToStream(producer, writer, options).catch((error: unknown) => {
    writer.abort(error);
    throw error;
  });
}

/**
 * Writes the image, or the first frame, as a PNG, and ends `output`. It keeps 16 bits. A `topDown` image is encoded
 * as its rows come, in flat memory. After a failure `output` is left open, for the caller to end or destroy.
 */
export function writePng(producer: XImageProducer, output: Writable): Promise<void> {
  return writeToStream(producer, writerOf(output, 'The output (writeImage takes a path)'), { format: 'png' });
}

/** The checked options for a file, whose name gives the format unless they do. */
export function optionsForPath(path: string, options: EncodeOptions): EncodeOptions & { format: OutputFormat } {
  checkEncodeOptions(options);
  const format = (encoderNamed(options.format) ?? encoderForPath(path))?.name;
  if (!format) {
    const known = ENCODERS.flatMap(({ extensions }) => extensions).join(', ');
    throw new IllegalArgumentException(
      `The name ${path} must end in one of ${known}, unless a format is given`,
      null,
      1,
    );
  }
  checkEncodeOptions({ ...options, format });
  return { ...options, format };
}

/** The file takes its place only if `approval` resolves too. */
export async function writeToFile(
  producer: XImageProducer,
  path: string,
  options: EncodeOptions,
  approval?: Promise<unknown>,
): Promise<FileFacts> {
  const checked = optionsForPath(path, options);
  return replaceFile(path, async (output, temporary) => {
    const writer = writerOf(output, path);
    let head: Uint8Array | undefined;
    const facts = await encodeWith(producer, checked, writer.signal, async (parts) => {
      for await (const part of parts) {
        if (!('head' in part)) await writer.write(part);
        else if (!head) await writer.write(part.head);
        if ('head' in part) head = part.head;
      }
    });
    await writer.end();
    if (head) await writeFile(temporary, head, { flag: 'r+' });
    await approval;
    return facts;
  });
}

async function writeToStream(producer: XImageProducer, writer: StreamWriter, options: EncodeOptions): Promise<void> {
  await encodeWith(producer, options, writer.signal, async (parts) => {
    for await (const bytes of inOrder(parts)) await writer.write(bytes);
  });
  await writer.end();
}

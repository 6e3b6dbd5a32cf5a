import { delimiter } from 'node:path';
import type { Command } from 'commander';
import type { ImageFormat } from '../producers/format.js';
import type { ImageProducerOptions } from '../producers/image-producer.js';
import type { Limits } from '../src/protocol/limits.js';
import { parseLimit } from './values.js';

export interface DecoderOptions {
  limit?: Partial<Limits>;
  javaClassPath?: string;
}

export function withDecoderOptions(command: Command): Command {
  return command
    .option('--limit <name=value>', 'change a limit, such as maxPixels=50e6; may be repeated', parseLimit)
    .option('--java-class-path <jars>', `ImageIO plug-ins for more formats, with ${delimiter} between them`);
}

/** One VM serves all of a command's inputs. */
let javaFormat: Promise<ImageFormat> | undefined;

export async function decoderOf({
  limit,
  javaClassPath,
}: DecoderOptions): Promise<Pick<ImageProducerOptions, 'limits' | 'formats'>> {
  const { defaultFormats } = await import('../producers/formats/index.js');
  const formats = [...defaultFormats, (await import('../heic.js')).heicFormat];
  if (javaClassPath === undefined) return { limits: limit, formats };
  javaFormat ??= import('../java.js').then(({ imageIOFormat, JavaVirtualMachine }) =>
    imageIOFormat(new JavaVirtualMachine({ classPath: javaClassPath.split(delimiter).filter(Boolean) })),
  );
  return { limits: limit, formats: [...formats, await javaFormat] };
}

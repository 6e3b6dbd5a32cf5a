import { delimiter } from 'node:path';
import type { Command } from 'commander';
import type { ImageFormat } from '../producers/format.js';
import { defaultFormats } from '../producers/formats/index.js';
import { imageIOFormat } from '../producers/java/imageio-format.js';
import { JavaVirtualMachine } from '../producers/java/java-virtual-machine.js';
import type { Decoder } from '../server/decoding.js';
import type { Limits } from '../src/protocol/limits.js';
import { parseLimit } from './values.js';

export interface DecoderOptions {
  limit?: Partial<Limits>;
  /** Parsed into the formats, so that one VM serves all inputs. */
  javaClassPath?: ImageFormat[];
}

export function withDecoderOptions(command: Command): Command {
  return command
    .option('--limit <name=value>', 'change a limit, such as maxPixels=50e6; may be repeated', parseLimit)
    .option(
      '--java-class-path <jars>',
      `ImageIO plug-ins for more formats, with ${delimiter} between them`,
      formatsWithJava,
    );
}

function formatsWithJava(jars: string): ImageFormat[] {
  return [
    ...defaultFormats,
    imageIOFormat(new JavaVirtualMachine({ classPath: jars.split(delimiter).filter(Boolean) })),
  ];
}

export function decoderOf({ limit, javaClassPath }: DecoderOptions): Decoder {
  return { limits: limit, formats: javaClassPath };
}

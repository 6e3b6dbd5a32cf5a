import type { Command } from 'commander';
import type { ImageProducerOptions } from '../producers/image-producer.js';
import type { Limits } from '../src/protocol/limits.js';
import { parseLimit } from './values.js';

export interface DecoderOptions {
  limit?: Partial<Limits>;
}

/** What holds for every image of one run. */
export type Decoder = Pick<ImageProducerOptions, 'limits' | 'formats'>;

export function withDecoderOptions(command: Command): Command {
  return command.option('--limit <name=value>', 'change a limit, such as maxPixels=50e6; may be repeated', parseLimit);
}

export function decoderOf({ limit }: DecoderOptions): Decoder {
  return { limits: limit };
}

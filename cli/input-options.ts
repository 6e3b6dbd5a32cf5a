import type { Command } from 'commander';
import { parseFit, parseRate } from '../server/values.js';
import type { ResizeOptions } from '../src/scaling/shape.js';
import type { DecoderOptions } from './decoder-options.js';
import { withDecoderOptions } from './decoder-options.js';
import { flagParser, integerParser } from './values.js';

export const INPUT_HELP = 'a path, - for standard input, or an http(s) URL';

export interface InputOptions extends DecoderOptions {
  fit?: ResizeOptions;
  rate?: number;
  page?: number;
  autoOrient: boolean;
}

/** The flags of every command that reads an image. */
export function withInputOptions(command: Command): Command {
  return withDecoderOptions(command)
    .option('--fit <WxH>', 'reduce the image to fit inside this size, such as 400x400', flagParser(parseFit))
    .option(
      '--rate <bytes>',
      'read at most this much a second, such as 500k, to try a slow link',
      flagParser(parseRate),
    )
    .option('--page <n>', 'the page of a TIFF, HEIC or AVIF, from 0', integerParser(0))
    .option('--no-auto-orient', 'ignore the EXIF orientation');
}

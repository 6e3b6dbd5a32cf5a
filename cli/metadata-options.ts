import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { HIGHEST_DENSITY } from '../src/containers/density.js';
import { integerParser } from './values.js';

/** `--keep-metadata=rights` is a flag of its own, since an optional value would swallow an input that follows. */
export function withMetadataOptions(command: Command): Command {
  return command
    .option('--keep-metadata', 'keep EXIF, XMP, IPTC and the density; they may hold a place')
    .option('--keep-metadata=rights', 'keep only the creator and the copyright')
    .option('--density <dpi>', 'the dots per inch to write', integerParser(1, HIGHEST_DENSITY))
    .on('option:keep-metadata=rights', () => command.setOptionValue('keepMetadata', 'rights'))
    .hook('preAction', () => {
      // Taken as a missing input, the word would let the other files out with their GPS position.
      if (command.getOptionValue('keepMetadata') === true && command.args.includes('rights') && !existsSync('rights'))
        command.error('error: write --keep-metadata=rights, with the equals sign');
    });
}

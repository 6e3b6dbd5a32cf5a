import { type Command, InvalidArgumentError } from 'commander';
import { keepsAnimation } from '../../consumers/sharp-encoder.js';
import { outputFormatOf, writeImage } from '../../consumers/write-image.js';
import { messageOf } from '../../src/protocol/errors.js';
import { errorJson, note, printable, printJson, reportFailure } from '../exit.js';
import { INPUT_HELP, type InputOptions, openInput, withInputOptions } from '../input.js';
import { formatBytes, showProgress } from '../progress-bar.js';
import { type Summary, summarize } from '../summary.js';

interface DecodeOptions extends InputOptions {
  output?: string;
  json?: boolean;
}

export function addDecodeCommand(program: Command, signal: AbortSignal): void {
  const command = program
    .command('decode')
    .description('decode an image as it arrives, and write it to a file')
    .argument('<input>', INPUT_HELP)
    .option('-o, --output <file>', 'the file to write; its extension picks the format', parseOutput)
    .option('--json', 'print a summary');
  withInputOptions(command).action((input: string, options: DecodeOptions) => decode(input, options, signal));
}

function parseOutput(path: string): string {
  try {
    outputFormatOf(path);
    return path;
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error)}.`);
  }
}

async function decode(input: string, options: DecodeOptions, signal: AbortSignal): Promise<void> {
  const { output, json } = options;
  try {
    const opened = await openInput(input, options, signal);
    showProgress(opened);
    const { summary, ended } = summarize(opened.producer);
    await Promise.all([ended, output && writeImage(opened.producer, output)]);
    if (summary.error) throw summary.error;
    if (output && summary.frames > 1 && !keepsAnimation(outputFormatOf(output))) {
      note(output, `takes only the first of ${summary.frames} frames; .gif and .webp keep an animation`);
    }
    for (const message of summary.warnings) note(input, `warning: ${message}`);
    if (json) printJson({ input, output, ...summary });
    else if (!output) console.log(printable(`${input}: ${describe(summary)}`));
  } catch (error) {
    reportFailure(input, error);
    if (json) printJson({ input, error: errorJson(error) });
  }
}

function describe({ format, width, height, frames, bytes, firstPixelMs, lastPixelMs }: Summary): string {
  const times = `first pixels after ${firstPixelMs} ms, last after ${lastPixelMs} ms`;
  return `${format} ${width}×${height}${frames > 1 ? `, ${frames} frames` : ''}, ${formatBytes(bytes)}, ${times}`;
}

import { type Command, InvalidArgumentError } from 'commander';
import { keepsAnimation } from '../../consumers/encoders/sharp-encoder.js';
import type { Sink } from '../../consumers/run-sinks.js';
import { outputFormatOf } from '../../consumers/write-image.js';
import { messageOf } from '../../src/protocol/errors.js';
import { type DecodeJob, type DecodeReport, runDecode } from '../decode-job.js';
import { errorJson, note, printable, printJson, reportFailure } from '../exit.js';
import { INPUT_HELP, type InputOptions, openInput, withInputOptions } from '../input.js';
import { formatBytes, showProgress } from '../progress-bar.js';
import { loadSink } from '../sink-specs.js';
import type { Summary } from '../summary.js';

interface DecodeOptions extends InputOptions {
  output?: string;
  raw?: boolean;
  sink?: string[];
  json?: boolean;
}

export function addDecodeCommand(program: Command, signal: AbortSignal): void {
  const command = program
    .command('decode')
    .description('decode an image as it arrives, into a file, a pipe or sinks')
    .argument('<input>', INPUT_HELP)
    .option('-o, --output <file>', 'the file to write; its extension picks the format', parseOutput)
    .option('--raw', 'write RGBA rows or frames to standard output')
    .option(
      '--sink <name[:key=value,...]>',
      'a sink or the path of a module, whose result is printed as JSON; may be repeated',
      (spec: string, specs: string[] = []) => [...specs, spec],
    )
    .option('--json', 'print a summary');
  withInputOptions(command).action(async (input: string, options: DecodeOptions) => {
    if (options.raw && process.stdout.isTTY) command.error('error: --raw writes binary data; pipe it or redirect it');
    const sinks: Record<string, Sink> = {};
    for (const spec of options.sink ?? []) {
      sinks[spec] = await loadSink(spec).catch((error: unknown) =>
        command.error(printable(`error: --sink ${spec}: ${messageOf(error)}`)),
      );
    }
    await decode(input, options, { ...options, sinks }, signal);
  });
}

function parseOutput(path: string, earlier: string | undefined): string {
  if (earlier !== undefined) {
    throw new InvalidArgumentError('There is one -o; write more files with --sink file:path=<file>.');
  }
  try {
    outputFormatOf(path);
    return path;
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error)}.`);
  }
}

async function decode(input: string, options: DecodeOptions, job: DecodeJob, signal: AbortSignal): Promise<void> {
  const { summary, error, results, failures } = await openInput(input, options, signal).then(
    (opened) => {
      showProgress(opened);
      return runDecode(opened.producer, job);
    },
    (error: unknown): DecodeReport => ({ error, results: {}, failures: {} }),
  );
  if (error) reportFailure(input, error);
  for (const [name, failure] of Object.entries(failures)) reportFailure(name, failure);
  for (const message of summary?.warnings ?? []) note(input, `warning: ${message}`);
  const { output, raw, json, sink } = options;
  if (output && summary && summary.frames > 1 && !keepsAnimation(outputFormatOf(output))) {
    note(output, `takes only the first of ${summary.frames} frames; .gif and .webp keep an animation`);
  }

  if (json || sink) {
    const failed = Object.entries(failures).map(([name, failure]) => [name, { error: errorJson(failure) }]);
    const sinks = { ...results, ...Object.fromEntries(failed) };
    const report = {
      input,
      output,
      ...summary,
      error: error ? errorJson(error) : undefined,
      ...(Object.keys(sinks).length > 0 && { sinks }),
    };
    printJson(json ? report : sinks, raw ? process.stderr : process.stdout);
  } else if (summary && !output && !raw) {
    console.log(printable(`${input}: ${describe(summary)}`));
  }
}

function describe({ format, width, height, frames, bytes, firstPixelMs, lastPixelMs }: Summary): string {
  const times = `first pixels after ${firstPixelMs} ms, last after ${lastPixelMs} ms`;
  return `${format} ${width}×${height}${frames > 1 ? `, ${frames} frames` : ''}, ${formatBytes(bytes)}, ${times}`;
}

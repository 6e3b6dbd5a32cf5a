import type { Command } from 'commander';
import { encoderForPath } from '../../consumers/encoders/index.js';
import type { Sink } from '../../consumers/run-sinks.js';
import { optionsForPath } from '../../consumers/write-image.js';
import { messageOf } from '../../src/protocol/errors.js';
import { type DecodeJob, type DecodeReport, runDecode } from '../decode-job.js';
import { errorJson, note, printable, printJson, reportFailure } from '../exit.js';
import { openInput } from '../input.js';
import type { InputOptions } from '../input-options.js';
import { approvalOf, type Survey, survey, warningsOf } from '../loss.js';
import { formatBytes, showProgress } from '../progress-bar.js';
import { loadSink } from '../sink-specs.js';
import type { Summary } from '../summary.js';

interface DecodeOptions extends InputOptions {
  output?: string;
  quality?: number;
  raw?: boolean;
  sink?: string[];
  json?: boolean;
}

export async function run(input: string, options: DecodeOptions, signal: AbortSignal, command: Command): Promise<void> {
  if (options.raw && process.stdout.isTTY) command.error('error: --raw writes binary data; pipe it or redirect it');
  if (options.quality && !options.output) command.error('error: --quality needs -o');
  try {
    if (options.output !== undefined) optionsForPath(options.output, {});
  } catch (error) {
    command.error(printable(`error: ${messageOf(error)}`));
  }
  const sinks: Record<string, Sink> = {};
  for (const spec of options.sink ?? []) {
    sinks[spec] = await loadSink(spec, input).catch((error: unknown) =>
      command.error(printable(`error: --sink ${spec}: ${messageOf(error)}`)),
    );
  }
  await decode(input, options, { ...options, sinks }, signal);
}

async function decode(input: string, options: DecodeOptions, job: DecodeJob, signal: AbortSignal): Promise<void> {
  const { output, raw, json, sink } = options;
  let surveyed: Promise<Survey> | undefined;
  const { summary, error, results, failures } = await openInput(input, options, signal).then(
    (opened) => {
      showProgress(opened);
      if (!output) return runDecode(opened.producer, job);
      surveyed = survey(opened.producer, encoderForPath(output)?.name);
      return runDecode(opened.producer, { ...job, approval: approvalOf(surveyed, input, output) });
    },
    (error: unknown): DecodeReport => ({ error, results: {}, failures: {} }),
  );
  if (error) reportFailure(input, error);
  for (const [name, failure] of Object.entries(failures)) reportFailure(name, failure);
  for (const message of summary?.warnings ?? []) note(input, `warning: ${message}`);
  const found = await surveyed;
  if (output && summary && found && !(output in failures)) {
    if (found.loss?.of === 'frames') {
      note(output, `takes only the first of ${summary.frames} frames; .gif, .webp and .apng keep an animation`);
    } else for (const message of warningsOf(found, options.page)) note(input, `warning: ${message}`);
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

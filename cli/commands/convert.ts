import { mkdir } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { dirname } from 'node:path';
import type { Command } from 'commander';
import { encoderNamed } from '../../consumers/encoders/index.js';
import type { EncodeOptions } from '../../consumers/output/options.js';
import { checkEncodeOptions } from '../../consumers/output/options.js';
import { probe } from '../../consumers/probe.js';
import { writeImage, writeToFile } from '../../consumers/write-image.js';
import { Semaphore } from '../../src/async/semaphore.js';
import type { Size } from '../../src/pixels/geometry.js';
import { messageOf } from '../../src/protocol/errors.js';
import type { InitEvent } from '../../src/protocol/events.js';
import type { ResizeOptions } from '../../src/scaling/shape.js';
import { shapeOf } from '../../src/scaling/shape.js';
import type { Conversion, Plan } from '../conversions.js';
import { planConversions } from '../conversions.js';
import { note, printable, reportFailure } from '../exit.js';
import { openInput } from '../input.js';
import type { InputOptions } from '../input-options.js';
import { approvalOf, type Survey, survey, warningsOf } from '../loss.js';
import { showCount, showProgress } from '../progress-bar.js';

interface ConvertOptions extends InputOptions, Pick<EncodeOptions, 'format' | 'quality' | 'keepMetadata' | 'density'> {
  output: string;
  skipExisting?: boolean;
  cover?: Partial<Size>;
  contain?: Partial<Size>;
  position?: ResizeOptions['position'];
}

/** One more than the cores, so that none rests while a file is read or written. */
const AT_ONCE = availableParallelism() + 1;

export async function run(
  inputs: string[],
  flags: ConvertOptions,
  signal: AbortSignal,
  command: Command,
): Promise<void> {
  const options = { ...flags, fit: fitOf(flags) };
  const plan = await planOf(inputs, options, signal).catch((error: unknown) =>
    command.error(printable(`error: ${messageOf(error)}`)),
  );
  for (const { input, error } of plan.failures) reportFailure(input, error);

  const { conversions, skipped, existing } = plan;
  const isSingle =
    conversions.length + plan.failures.length + skipped + existing === 1 && conversions[0]?.input === inputs[0];
  const progress = isSingle ? undefined : showCount(conversions.length);
  const turns = new Semaphore(AT_ONCE);
  const results = await Promise.all(
    conversions.map((conversion) =>
      turns.run(async () => {
        const converted = signal.aborted ? undefined : await convert(conversion, options, signal, isSingle);
        progress?.();
        return converted;
      }),
    ),
  );
  if (signal.aborted) return;
  const heic = conversions.find((conversion, i) => results[i]?.format === 'heic' && isByDefault(conversion, options));
  if (heic) note(heic.input, 'A HEIC becomes a PNG by default; --format jpeg or --format webp gives smaller files');
  if (isSingle) return;
  const converted = results.filter(Boolean).length;
  const failed = plan.failures.length + conversions.length - converted;
  const counts = [
    `${converted} converted`,
    failed > 0 && `${failed} failed`,
    skipped > 0 && `${skipped} skipped (no image)`,
    existing > 0 && `${existing} skipped (output exists)`,
  ];
  console.log(counts.filter(Boolean).join(', '));
}

/** Whether neither a flag nor the name of a file chose the format. */
function isByDefault({ output }: Conversion, options: ConvertOptions): boolean {
  return !options.format && (output === '-' || output !== options.output);
}

function fitOf({ fit, cover, contain, position }: ConvertOptions): ResizeOptions | undefined {
  return cover || contain ? { ...(cover ?? contain), fit: cover ? 'cover' : 'contain', position } : fit;
}

async function planOf(inputs: string[], options: ConvertOptions, signal: AbortSignal): Promise<Plan> {
  const { output, format, fit, position } = options;
  if (output === '-' && process.stdout.isTTY) throw new Error('-o - writes binary data; pipe it or redirect it');
  if (position !== undefined && !fit?.position) throw new Error('--position needs --cover or --contain');
  if (fit) shapeOf(fit, 'inside');
  checkEncodeOptions({ format });
  async function headerOf(path: string): Promise<InitEvent> {
    const { width, height, ...info } = await probe(
      (await openInput(path, { ...options, rate: undefined }, signal)).producer,
    );
    return { type: 'init', width, height, info };
  }
  return planConversions(inputs, {
    output,
    format: encoderNamed(format)?.name,
    skipExisting: options.skipExisting,
    headerOf,
  });
}

/** Resolves to `undefined` after a failure, which it reports. */
async function convert(
  { input, output, format }: Conversion,
  options: ConvertOptions,
  signal: AbortSignal,
  showsBytes: boolean,
): Promise<Survey | undefined> {
  const encoding = { format, quality: options.quality, keepMetadata: options.keepMetadata, density: options.density };
  try {
    const opened = await openInput(input, options, signal);
    if (showsBytes) showProgress(opened);
    if (output !== options.output) await mkdir(dirname(output), { recursive: true });
    const surveyed = survey(opened.producer, format);
    const facts = await (output === '-'
      ? writeImage(opened.producer, process.stdout, encoding)
      : writeToFile(opened.producer, output, encoding, approvalOf(surveyed, input, output)));
    const warnings = [...(facts?.warnings ?? []), ...warningsOf(await surveyed, options.page)];
    for (const message of warnings) note(input, `warning: ${message}`);
    return await surveyed;
  } catch (error) {
    // The program's own listener reports on standard output.
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') reportFailure(input, error);
    return undefined;
  }
}

import { mkdir } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { dirname } from 'node:path';
import type { Command } from 'commander';
import { encoderNamed } from '../../consumers/encoders/index.js';
import type { EncodeOptions } from '../../consumers/output/options.js';
import { probe } from '../../consumers/probe.js';
import { writeImage, writeToFile } from '../../consumers/write-image.js';
import { parsePosition } from '../../server/values.js';
import { Semaphore } from '../../src/async/semaphore.js';
import type { Size } from '../../src/pixels/geometry.js';
import { messageOf } from '../../src/protocol/errors.js';
import type { InitEvent } from '../../src/protocol/events.js';
import type { Fitting, VariantPlan } from '../../stores/variant.js';
import { planVariant } from '../../stores/variant.js';
import type { Conversion, Plan } from '../conversions.js';
import { planConversions } from '../conversions.js';
import { note, printable, reportFailure } from '../exit.js';
import { type Input, openInput } from '../input.js';
import type { InputOptions } from '../input-options.js';
import { approvalOf, type Survey, survey, warningsOf } from '../loss.js';
import { showCount, showProgress } from '../progress-bar.js';

interface ConvertOptions extends InputOptions, Pick<EncodeOptions, 'format' | 'quality' | 'keepMetadata' | 'density'> {
  output: string;
  skipExisting?: boolean;
  cover?: Partial<Size>;
  contain?: Partial<Size>;
  position?: string;
}

/** One more than the cores, so that none rests while a file is read or written. */
const AT_ONCE = availableParallelism() + 1;

export async function run(
  inputs: string[],
  options: ConvertOptions,
  signal: AbortSignal,
  command: Command,
): Promise<void> {
  const { variant, ...plan } = await planOf(inputs, options, signal).catch((error: unknown) =>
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
        const converted = signal.aborted ? undefined : await convert(conversion, variant, options, signal, isSingle);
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

function fittingOf({ fit, cover, contain, position }: ConvertOptions): Fitting | undefined {
  const box = cover ?? contain;
  if (position === undefined) return box ? { ...box, fit: cover ? 'cover' : 'contain' } : fit;
  if (!box) throw new Error('--position needs --cover or --contain');
  return { ...box, fit: cover ? 'cover' : 'contain', position: parsePosition(position) };
}

/** The variant does the resizing, so the input comes without `--fit`. */
function open(name: string, options: ConvertOptions, signal: AbortSignal): Promise<Input> {
  return openInput(name, { ...options, fit: undefined }, signal);
}

async function planOf(
  inputs: string[],
  options: ConvertOptions,
  signal: AbortSignal,
): Promise<Plan & { variant: VariantPlan }> {
  const { output, format, quality, keepMetadata, density, skipExisting } = options;
  if (output === '-' && process.stdout.isTTY) throw new Error('-o - writes binary data; pipe it or redirect it');
  const variant = planVariant({ ...fittingOf(options), format, quality, keepMetadata, density });
  async function headerOf(path: string): Promise<InitEvent> {
    const { width, height, ...info } = await probe(
      (await open(path, { ...options, rate: undefined }, signal)).producer,
    );
    return { type: 'init', width, height, info };
  }
  const plan = await planConversions(inputs, { output, format: encoderNamed(format)?.name, skipExisting, headerOf });
  return { ...plan, variant };
}

/** Resolves to `undefined` after a failure, which it reports. */
async function convert(
  { input, output, format }: Conversion,
  variant: VariantPlan,
  options: ConvertOptions,
  signal: AbortSignal,
  showsBytes: boolean,
): Promise<Survey | undefined> {
  const encoding = { ...variant.encoding, format };
  try {
    const opened = await open(input, options, signal);
    if (showsBytes) showProgress(opened);
    if (output !== options.output) await mkdir(dirname(output), { recursive: true });
    const producer = opened.producer.pipe(...variant.operators);
    const surveyed = survey(producer, format);
    const facts = await (output === '-'
      ? writeImage(producer, process.stdout, encoding)
      : writeToFile(producer, output, encoding, approvalOf(surveyed, input, output)));
    const warnings = [...(facts?.warnings ?? []), ...warningsOf(await surveyed, options.page)];
    for (const message of warnings) note(input, `warning: ${message}`);
    return await surveyed;
  } catch (error) {
    // The program's own listener reports on standard output.
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') reportFailure(input, error);
    return undefined;
  }
}

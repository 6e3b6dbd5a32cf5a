// Which files `convert` reads, and which it writes.
import { existsSync, statSync } from 'node:fs';
import { open, readdir, stat } from 'node:fs/promises';
import { basename, extname, join, resolve } from 'node:path';
import { apngEncoder } from '../consumers/encoders/apng.js';
import type { Encoder, OutputFormat } from '../consumers/encoders/encoder.js';
import { encoderForPath, encoderNamed } from '../consumers/encoders/index.js';
import { pngEncoder } from '../consumers/encoders/png.js';
import { chooseEncoder } from '../consumers/output/choose-encoder.js';
import { optionsForPath } from '../consumers/write-image.js';
import { looksLikeImage } from '../producers/detect.js';
import { ignore } from '../src/async/promises.js';
import { IllegalArgumentException } from '../src/connection/exceptions.js';
import { hasCode } from '../src/protocol/errors.js';
import type { InitEvent } from '../src/protocol/events.js';
import { isUrl } from './download.js';
import { identityOf, isSameFile } from './same-file.js';

const HEAD_BYTES = 256;

export interface Conversion {
  input: string;
  /** A path, or `-`. */
  output: string;
  format?: OutputFormat;
}

export interface Plan {
  conversions: Conversion[];
  /** Files in a folder that are no images. */
  skipped: number;
  /** Inputs that `skipExisting` left out. */
  existing: number;
  /** Inputs whose header could not be read. */
  failures: { input: string; error: unknown }[];
}

interface Request {
  output: string;
  format?: OutputFormat;
  skipExisting?: boolean;
  headerOf(path: string): Promise<InitEvent>;
}

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

/** It writes nothing. Throws `IllegalArgumentException` for wrong usage. */
export async function planConversions(inputs: string[], request: Request): Promise<Plan> {
  const plan = await nameOutputs(inputs, request);
  const isDue = ({ output }: Conversion): boolean => !request.skipExisting || output === '-' || !existsSync(output);
  const conversions = plan.conversions.filter(isDue);
  refuseClashes(conversions);
  return { ...plan, conversions, existing: plan.conversions.length - conversions.length };
}

async function nameOutputs(inputs: string[], request: Request): Promise<Plan> {
  const { output, format } = request;
  const plan: Plan = { conversions: [], skipped: 0, existing: 0, failures: [] };
  if (output === '-' || !(isFolder(output) || /[\\/]$/.test(output))) {
    if (inputs.length > 1 || isFolder(inputs[0])) {
      throw new IllegalArgumentException('for several inputs or a folder, -o must be a folder: end it with a slash');
    }
    const chosen = output === '-' ? format : optionsForPath(output, { format }).format;
    return { ...plan, conversions: [{ input: inputs[0], output, format: chosen }] };
  }

  for (const given of new Set(inputs)) {
    if (given === '-') throw new IllegalArgumentException('standard input has no name, so -o must be a file or -');
    const isTree = isFolder(given);
    const names = isTree
      ? await filesIn(given, resolve(output), plan)
      : [basename(isUrl(given) ? new URL(given).pathname : given)];
    for (const name of names) {
      const input = isTree ? join(given, name) : given;
      try {
        const encoder = await encoderForInput(input, name || 'image', isTree, request);
        plan.conversions.push({ input, output: join(output, renamed(name || 'image', encoder)), format: encoder.name });
      } catch (error) {
        if (isTree && hasCode(error, 'UNSUPPORTED_FORMAT') && !looksLikeImage(await headOf(input))) plan.skipped++;
        else plan.failures.push({ input, error });
      }
    }
  }
  return plan;
}

/** The paths under `root`, relative to it. It follows no link to a folder, and stays out of the output's folder. */
async function filesIn(root: string, output: string, plan: Plan, folder = ''): Promise<string[]> {
  const entries = await readdir(join(root, folder), { withFileTypes: true }).catch((error: unknown) => {
    plan.failures.push({ input: join(root, folder), error });
    return [];
  });
  const found: string[][] = [];
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const name = join(folder, entry.name);
    if (entry.isDirectory()) found.push(resolve(root, name) === output ? [] : await filesIn(root, output, plan, name));
    else if (await stat(join(root, name)).then((stats) => stats.isFile(), ignore)) found.push([name]);
    else plan.skipped++;
  }
  return found.flat();
}

/** A file in a folder is always looked at, since it may be no image. A download is not fetched twice for its header. */
async function encoderForInput(
  input: string,
  name: string,
  isInTree: boolean,
  { format, headerOf }: Request,
): Promise<Encoder> {
  const known = format ? encoderNamed(format) : isUrl(input) ? (encoderForPath(name) ?? pngEncoder) : undefined;
  return known && !isInTree ? known : chooseEncoder(await headerOf(input), { format });
}

/** A name keeps an extension that suits the format. */
function renamed(name: string, encoder: Encoder): string {
  const named = encoderForPath(name);
  if (named === encoder || (named === pngEncoder && encoder === apngEncoder)) return name;
  return name.slice(0, name.length - extname(name).length) + encoder.extensions[0];
}

async function headOf(path: string): Promise<Uint8Array> {
  const file = await open(path);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES)).finally(() => file.close());
  return buffer.subarray(0, bytesRead);
}

function refuseClashes(conversions: Conversion[]): void {
  const keyOf = (path: string): string => (process.platform === 'linux' ? resolve(path) : resolve(path).toLowerCase());
  const inputs = new Map(conversions.map(({ input }) => [identityOf(input), input]));
  const writers = new Map<string, string>();
  for (const { input, output } of conversions) {
    const existing = output === '-' ? undefined : identityOf(output);
    const [rival, victim] = [writers.get(keyOf(output)), existing && inputs.get(existing)];
    const advice = existing ? '; --skip-existing leaves it as it is' : '';
    if (rival) throw new IllegalArgumentException(`${rival} and ${input} would both become ${output}${advice}`);
    if (victim && !isSameFile(input, output)) {
      throw new IllegalArgumentException(`${input} would overwrite the input ${victim}${advice}`);
    }
    writers.set(keyOf(output), input);
  }
}

import type { Command } from 'commander';
import type { Library } from '../../server/libraries/library.js';
import { type ImageHandlerOptions, settingsOf } from '../../server/options.js';
import { type RunningServer, type ServerOptions, startServer } from '../../server/server.js';
import { onAbort } from '../../src/async/promises.js';
import { messageOf } from '../../src/protocol/errors.js';
import { type DecoderOptions, decoderOf } from '../decoder-options.js';
import { note, printable, reportFailure } from '../exit.js';
import { exposureWarning, importVariants, signingKeysIn } from '../serve-guards.js';
import { nameOfLibrary, openLibrary } from '../serve-sources.js';

interface ServeOptions
  extends ServerOptions,
    DecoderOptions,
    Pick<ImageHandlerOptions, 'maxAge' | 'sizes' | 'concurrency' | 'queue' | 'autoFormats'> {
  origin?: string;
  /** The path of a module. */
  variants?: string;
  deadline: number;
}

const log = (line: string): void => console.log(printable(line));

export async function run(
  folder: string | undefined,
  options: ServeOptions,
  signal: AbortSignal,
  command: Command,
): Promise<void> {
  const { origin } = options;
  if (folder !== undefined && origin !== undefined) command.error('error: give a folder or --origin, not both');
  const library = await openLibrary(folder, origin).catch((error: unknown) =>
    reportFailure(folder ?? '--origin', error),
  );
  const server = library && (await start(library, options).catch((error: unknown) => reportFailure('serve', error)));
  if (!server) return;
  const stopping = new Promise<void>((stop) => {
    process.once('SIGTERM', stop);
    onAbort(signal, stop);
  });
  log(`Serving ${nameOfLibrary(folder, origin)} at ${server.url}`);
  await stopping;
  await server.stop();
}

async function start(library: Library, options: ServeOptions): Promise<RunningServer> {
  const { maxAge, sizes, concurrency, queue, autoFormats, deadline: deadlineMs } = options;
  const guards = { ...signingKeysIn(process.env), variants: await variantsOf(options) };
  const bounds = { sizes, concurrency, queue, deadlineMs };
  const settings = settingsOf({ ...(await decoderOf(options)), ...guards, ...bounds, maxAge, autoFormats });
  const server = await startServer(library, settings, { ...options, log });
  const warning = exposureWarning(server.address, settings);
  if (warning) note('warning', warning);
  return server;
}

async function variantsOf({ variants: path }: ServeOptions): Promise<ImageHandlerOptions['variants']> {
  if (path === undefined) return undefined;
  return importVariants(path).catch((cause: unknown) => {
    throw new Error(`--variants ${path}: ${messageOf(cause)}`, { cause });
  });
}

import { basename, resolve } from 'node:path';
import type { Command } from 'commander';
import type { Library } from '../../server/libraries/library.js';
import { openSamples } from '../../server/libraries/samples.js';
import { type ImageHandlerOptions, libraryOf, settingsOf } from '../../server/options.js';
import { type RunningServer, type ServerOptions, startServer } from '../../server/server.js';
import { onAbort } from '../../src/async/promises.js';
import { type DecoderOptions, decoderOf } from '../decoder-options.js';
import { printable, reportFailure } from '../exit.js';

type ServeOptions = ServerOptions & DecoderOptions & ImageHandlerOptions & { deadline: number };

const log = (line: string): void => console.log(printable(line));

export async function run(
  folder: string | undefined,
  options: ServeOptions,
  signal: AbortSignal,
  command: Command,
): Promise<void> {
  const { origin } = options;
  if (folder !== undefined && origin !== undefined) command.error('error: give a folder or --origin, not both');
  const library = await open(folder, origin).catch((error: unknown) => reportFailure(folder ?? '--origin', error));
  const server = library && (await start(library, options).catch((error: unknown) => reportFailure('serve', error)));
  if (!server) return;
  const stopping = new Promise<void>((stop) => {
    process.once('SIGTERM', stop);
    onAbort(signal, stop);
  });
  log(`Serving ${nameOf(folder, origin)} at ${server.url}`);
  await stopping;
  await server.stop();
}

async function open(folder: string | undefined, origin: ServeOptions['origin']): Promise<Library> {
  return folder === undefined && origin === undefined ? openSamples() : libraryOf({ folder, origin });
}

async function start(library: Library, options: ServeOptions): Promise<RunningServer> {
  const { maxAge, sizes, concurrency, queue, deadline: deadlineMs } = options;
  const settings = settingsOf({ ...(await decoderOf(options)), maxAge, sizes, concurrency, queue, deadlineMs });
  return startServer(library, settings, { ...options, log });
}

/** The log shows neither a local path nor credentials. */
function nameOf(folder: string | undefined, origin: ServeOptions['origin']): string {
  if (origin !== undefined) return new URL(origin).host;
  return folder === undefined ? 'generated samples' : basename(resolve(folder));
}

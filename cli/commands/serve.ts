import type { Command } from 'commander';
import { openFolder } from '../../server/folder.js';
import { openSamples } from '../../server/samples.js';
import { type ServerOptions, startServer } from '../../server/server.js';
import { LONGEST_TIMER_MS, onAbort } from '../../src/async/promises.js';
import { type DecoderOptions, decoderOf, withDecoderOptions } from '../decoder-options.js';
import { printable, reportFailure } from '../exit.js';
import { integerParser } from '../values.js';

const parseMilliseconds = integerParser(1, LONGEST_TIMER_MS);

export function addServeCommand(program: Command, signal: AbortSignal): void {
  const command = program
    .command('serve')
    .description('decode files and uploads over HTTP, with a viewer for the browser')
    .argument('[folder]', 'the images to serve; without it, generated samples')
    .option('--port <n>', 'the port; 0 picks a free one', integerParser(0, 65_535), 8080)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--concurrency <n>', 'decodes at once', integerParser(1), 8)
    .option('--queue <n>', 'requests that may wait for a turn, before the answer is 503', integerParser(0), 16)
    .option('--deadline <ms>', 'the longest time for a whole request', parseMilliseconds, 300_000)
    .option('--send-timeout <ms>', 'the longest wait for a client that has stopped reading', parseMilliseconds, 30_000);
  withDecoderOptions(command).action(async (folder: string | undefined, options: ServerOptions & DecoderOptions) => {
    const library =
      folder === undefined
        ? openSamples()
        : await openFolder(folder).catch((error: unknown) => reportFailure(folder, error));
    if (!library) return;
    const log = (line: string): void => console.log(printable(line));
    const server = await startServer(library, decoderOf(options), { ...options, log }).catch((error: unknown) =>
      reportFailure('serve', error),
    );
    if (!server) return;
    const stopping = new Promise<void>((resolve) => {
      process.once('SIGTERM', resolve);
      onAbort(signal, resolve);
    });
    log(`Serving ${folder ?? 'generated samples'} at ${server.url}`);
    await stopping;
    await server.stop();
  });
}

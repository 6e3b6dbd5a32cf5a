import { openFolder } from '../../server/folder.js';
import { openSamples } from '../../server/samples.js';
import { type ServerOptions, startServer } from '../../server/server.js';
import { onAbort } from '../../src/async/promises.js';
import { type DecoderOptions, decoderOf } from '../decoder-options.js';
import { printable, reportFailure } from '../exit.js';

export async function run(
  folder: string | undefined,
  options: ServerOptions & DecoderOptions,
  signal: AbortSignal,
): Promise<void> {
  const library =
    folder === undefined
      ? openSamples()
      : await openFolder(folder).catch((error: unknown) => reportFailure(folder, error));
  if (!library) return;
  const log = (line: string): void => console.log(printable(line));
  const server = await startServer(library, await decoderOf(options), { ...options, log }).catch((error: unknown) =>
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
}

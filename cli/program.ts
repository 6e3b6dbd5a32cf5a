import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addDecodeCommand } from './commands/decode.js';
import { addFramesCommand } from './commands/frames.js';
import { addInfoCommand } from './commands/info.js';
import { addServeCommand } from './commands/serve.js';
import { addSinksCommand } from './commands/sinks.js';
import { addViewCommand } from './commands/view.js';

/** `signal` is Ctrl-C. */
export function createProgram(signal: AbortSignal): Command {
  const { version } = createRequire(import.meta.url)('rasterflow/package.json') as { version: string };
  const program = new Command('rasterflow')
    .description('Decode images while their bytes are still arriving.')
    .version(version)
    .showHelpAfterError('(add --help for usage)')
    .exitOverride();
  for (const add of [
    addDecodeCommand,
    addInfoCommand,
    addFramesCommand,
    addViewCommand,
    addServeCommand,
    addSinksCommand,
  ])
    add(program, signal);
  return program;
}

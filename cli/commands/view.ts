import type { Command } from 'commander';
import { play } from '../../src/operators/play.js';
import { reportFailure } from '../exit.js';
import { INPUT_HELP, type InputOptions, openInput, withInputOptions } from '../input.js';
import { paintInTerminal, renderStill, terminalSize } from '../terminal-painter.js';

export function addViewCommand(program: Command, signal: AbortSignal): void {
  const command = program
    .command('view')
    .description('paint rows, passes and frames in the terminal as they arrive')
    .argument('<input>', INPUT_HELP);
  withInputOptions(command).action(async (input: string, options: InputOptions) => {
    const { stdout } = process;
    const box = terminalSize(stdout);
    try {
      const { producer } = await openInput(input, { fit: box, ...options }, signal, stdout.isTTY === true);
      if (stdout.isTTY) await paintInTerminal(play(producer, { signal }), stdout, box);
      else stdout.write(await renderStill(producer, box));
    } catch (error) {
      reportFailure(input, error);
    }
  });
}

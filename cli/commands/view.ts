import { play } from '../../src/operators/play.js';
import { reportFailure } from '../exit.js';
import { openInput } from '../input.js';
import type { InputOptions } from '../input-options.js';
import { paintInTerminal, renderStill, terminalSize } from '../terminal-painter.js';

export async function run(input: string, options: InputOptions, signal: AbortSignal): Promise<void> {
  const { stdout } = process;
  const box = terminalSize(stdout);
  try {
    const { producer } = await openInput(input, { fit: box, ...options }, signal, stdout.isTTY === true);
    if (stdout.isTTY) await paintInTerminal(play(producer, { signal }), stdout, box);
    else stdout.write(await renderStill(producer, box));
  } catch (error) {
    reportFailure(input, error);
  }
}

import { play } from '../../src/operators/play.js';
import { XProgressListener } from '../../src/protocol/contracts.js';
import { reportFailure } from '../exit.js';
import { openInput } from '../input.js';
import type { InputOptions } from '../input-options.js';
import { QuitKey } from '../quit-key.js';
import { paintInTerminal, renderStill, terminalSize } from '../terminal-painter.js';

export async function run(input: string, options: InputOptions, interrupt: AbortSignal): Promise<void> {
  const { stdout } = process;
  const box = terminalSize(stdout);
  const quit = new QuitKey();
  const signal = AbortSignal.any([interrupt, quit.signal]);
  try {
    if (stdout.isTTY && input !== '-') quit.listen();
    const { producer } = await openInput(input, { fit: box, ...options }, signal, stdout.isTTY === true);
    if (stdout.isTTY && input === '-') {
      // Until it sends something, the command before the pipe may be asking for a password.
      producer.advise(XProgressListener, {
        progress({ bytesRead }) {
          if (bytesRead > 0) quit.listen();
        },
      });
    }
    if (stdout.isTTY) await paintInTerminal(play(producer, { signal }), stdout, box);
    else stdout.write(await renderStill(producer, box));
  } catch (error) {
    if (!quit.signal.aborted) reportFailure(input, error);
  } finally {
    quit.close();
  }
}

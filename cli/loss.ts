// The pages and frames of an input that its output lacks.
import type { OutputFormat } from '../consumers/encoders/encoder.js';
import { chooseEncoder } from '../consumers/output/choose-encoder.js';
import { ignore } from '../src/async/promises.js';
import type { XImageProducer } from '../src/protocol/contracts.js';
import type { InitEvent } from '../src/protocol/events.js';
import { Subscription } from '../src/protocol/subscription.js';
import { isSameFile } from './same-file.js';

export interface Loss {
  of: 'pages' | 'frames';
  /** What the output has, and how to get the rest. */
  message: string;
}

export interface Survey {
  /** The input's format, unless its header could not be read. */
  format?: string;
  loss?: Loss;
}

const FRAMES: Loss = { of: 'frames', message: 'only the first frame; gif, webp and apng keep an animation' };

/**
 * Joins the production that the output's writer starts in the same tick, since a pipe can be read only once. It leaves
 * as soon as it knows, and never rejects: a failure is the writer's to report.
 */
export function survey(producer: XImageProducer, format: OutputFormat | undefined, animated = true): Promise<Survey> {
  return new Promise((resolve) => {
    let inputFormat: string | undefined;
    let hasFrame = false;
    function settle(loss?: Loss): void {
      subscription.leave();
      resolve({ format: inputFormat, loss });
    }
    function takeHeader(init: InitEvent): undefined {
      const { pages = 1, loop } = init.info;
      inputFormat = init.info.format;
      if (pages > 1) settle({ of: 'pages', message: `only one of ${pages} pages; --page chooses which` });
      else if (loop === undefined || (animated && chooseEncoder(init, { format }).animation)) settle();
    }
    const subscription = new Subscription(producer, {
      demand: takeHeader,
      // No header tells an animation from a still that is stored as one frame.
      event(event) {
        if (event.type === 'init') takeHeader(event);
        else if (hasFrame && (event.type === 'pixels' || event.type === 'frame')) settle(FRAMES);
        else if (event.type === 'frame') hasFrame = true;
      },
      // What cannot be read after the first frame may be more of them.
      end: (error) => settle(error && hasFrame ? FRAMES : undefined),
    });
    subscription.start();
  });
}

/** Rejects if `output` would replace `input` and lack something of it. */
export function approvalOf(surveyed: Promise<Survey>, input: string, output: string): Promise<void> {
  const approval = surveyed.then(({ loss }) => {
    if (loss && isSameFile(input, output)) {
      throw new Error(`It was not replaced, since the output would have ${loss.message}`);
    }
  });
  approval.catch(ignore); // The writer asks only once it has finished.
  return approval;
}

/** A user who names a page expects no others. */
export function warningsOf({ loss }: Survey, page: number | undefined): string[] {
  return !loss || (loss.of === 'pages' && page !== undefined) ? [] : [`The output has ${loss.message}`];
}

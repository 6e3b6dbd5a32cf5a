import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { frames } from '../../consumers/memory/frames.js';
import { replaceFileWith } from '../../consumers/output/atomic-file.js';
import { writeImage } from '../../consumers/write-image.js';
import { MemoryImageProducer } from '../../producers/memory/memory-image-producer.js';
import type { XImageProducer } from '../../src/protocol/contracts.js';
import { errorJson, note, printable, reportFailure } from '../exit.js';
import { openInput } from '../input.js';
import type { InputOptions } from '../input-options.js';
import { showProgress } from '../progress-bar.js';

const INDEX_FILE = 'frames.json';

interface FrameIndex {
  width?: number;
  height?: number;
  loop?: number;
  frames: { file: string; duration: number }[];
  /** Why the list stops short, if it does. */
  error?: object;
}

export async function run(
  input: string,
  options: InputOptions & { output: string },
  signal: AbortSignal,
): Promise<void> {
  try {
    const opened = await openInput(input, options, signal);
    showProgress(opened);
    const count = await writeFrames(opened.producer, options.output);
    if (existsSync(join(options.output, fileOf(count)))) {
      note(options.output, `warning: ${fileOf(count)} and any after it are from an earlier run`);
    }
    console.log(printable(`${input}: ${count} ${count === 1 ? 'frame' : 'frames'} in ${options.output}`));
  } catch (error) {
    reportFailure(input, error);
  }
}

function fileOf(index: number): string {
  return `frame-${String(index).padStart(5, '0')}.png`;
}

async function writeFrames(producer: XImageProducer, folder: string): Promise<number> {
  const index: FrameIndex = { frames: [] };
  try {
    for await (const frame of frames(producer)) {
      const file = fileOf(frame.index);
      await mkdir(folder, { recursive: true });
      await writeImage(new MemoryImageProducer(frame), join(folder, file));
      Object.assign(index, { width: frame.width, height: frame.height, loop: frame.info.loop ?? 1 });
      index.frames.push({ file, duration: frame.duration });
    }
    return index.frames.length;
  } catch (error) {
    index.error = errorJson(error);
    throw error;
  } finally {
    if (index.frames.length > 0) {
      await replaceFileWith(join(folder, INDEX_FILE), Buffer.from(`${JSON.stringify(index, undefined, 2)}\n`));
    }
  }
}

import { XProgressListener } from '../src/protocol/contracts.js';
import { CLEAR_LINE } from './exit.js';
import type { Input } from './input.js';

const BAR_CELLS = 24;
const REDRAW_MS = 50;

export function formatBytes(bytes: number): string {
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(0)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** Draws a bar on stderr while the input is read, if that is a terminal. */
export function showProgress({ producer, totalBytes: knownTotal }: Input): void {
  if (!process.stderr.isTTY) return;
  let drawn = 0;
  producer.advise(XProgressListener, {
    progress({ bytesRead, totalBytes = knownTotal, done }) {
      if (!done && performance.now() - drawn < REDRAW_MS) return;
      drawn = performance.now();
      process.stderr.write(
        CLEAR_LINE + (done ? '' : bar(bytesRead, totalBytes).slice(0, (process.stderr.columns || 80) - 1)),
      );
    },
  });
}

/** Draws a bar on stderr for a number of files, if that is a terminal. Call the result after each. */
export function showCount(total: number): () => void {
  let done = -1;
  function advance(): void {
    done++;
    if (process.stderr.isTTY)
      process.stderr.write(CLEAR_LINE + (done < total ? `${cellsOf(done / total)} ${done} of ${total} files` : ''));
  }
  advance();
  return advance;
}

function bar(bytesRead: number, totalBytes: number | undefined): string {
  if (!totalBytes) return formatBytes(bytesRead);
  return `${cellsOf(Math.min(1, bytesRead / totalBytes))} ${formatBytes(bytesRead)} of ${formatBytes(totalBytes)}`;
}

function cellsOf(share: number): string {
  return `${'█'.repeat(Math.round(share * BAR_CELLS)).padEnd(BAR_CELLS, '░')} ${Math.floor(share * 100)}%`;
}

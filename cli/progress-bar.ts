import { XProgressListener } from '../src/protocol/contracts.js';
import type { Input } from './input.js';

const BAR_CELLS = 24;
const REDRAW_MS = 50;
const CLEAR_LINE = '\r\x1b[K';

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

function bar(bytesRead: number, totalBytes: number | undefined): string {
  if (!totalBytes) return formatBytes(bytesRead);
  const share = Math.min(1, bytesRead / totalBytes);
  const cells = '█'.repeat(Math.round(share * BAR_CELLS)).padEnd(BAR_CELLS, '░');
  return `${cells} ${Math.floor(share * 100)}% ${formatBytes(bytesRead)} of ${formatBytes(totalBytes)}`;
}

import type { WriteStream } from 'node:tty';
import { resize } from '../src/operators/resize.js';
import { Canvas } from '../src/pixels/canvas.js';
import type { Size } from '../src/pixels/geometry.js';
import { type Pixels, toWords } from '../src/pixels/pixels.js';
import type { XImageProducer } from '../src/protocol/contracts.js';
import { events, withFirstFrame } from '../src/protocol/iterate.js';

const ESC = '\x1b[';
const ENTER = `${ESC}?25l${ESC}?7l`; // No cursor, and no wrapping if the window shrinks.
const LEAVE = `${ESC}0m${ESC}?7h${ESC}?25h`;

/** The pixels that a terminal can show, at two to a cell, with `spareLines` left for text. */
export function terminalSize({ columns, rows }: WriteStream, spareLines = 2): Size {
  return { width: columns || 80, height: 2 * Math.max(1, (rows || 24) - spareLines) };
}

/** Paints rows and passes as they come, and later frames when they are whole. It always restores the cursor. */
export async function paintInTerminal(producer: XImageProducer, terminal: WriteStream, box: Size): Promise<void> {
  let screen: Screen | undefined;
  let animating = false;
  const write = (text: string): Promise<unknown> => new Promise((resolve) => terminal.write(text, resolve));
  try {
    for await (const event of events(resize({ ...box, fit: 'inside' })(producer))) {
      if (event.type === 'init') {
        screen = new Screen(event);
        await write(ENTER + '\n'.repeat(screen.lines));
      }
      if (event.type === 'pixels') screen?.paint(event);
      animating ||= event.type === 'frame';
      if (screen && (event.type === 'frame' || !animating)) await write(screen.changes());
    }
  } finally {
    if (screen) await write(LEAVE);
  }
}

/** The first frame as lines of text, for output that is no terminal. */
export function renderStill(producer: XImageProducer, box: Size): Promise<string> {
  return withFirstFrame(resize({ ...box, fit: 'inside' })(producer), async (init, rectangles) => {
    const screen = new Screen(init);
    for await (const pixels of rectangles) screen.paint(pixels);
    return Array.from({ length: screen.lines }, (_, line) => `${screen.draw(line)}\n`).join('');
  });
}

/** A picture in half-block characters, above the cursor. */
class Screen {
  readonly lines: number;
  readonly #canvas: Canvas;
  readonly #changedLines = new Set<number>();

  constructor({ width, height }: Size) {
    this.lines = Math.ceil(height / 2);
    this.#canvas = new Canvas({ width, height: 2 * this.lines });
  }

  paint(pixels: Pixels): void {
    this.#canvas.paint(pixels);
    for (let y = pixels.y; y < pixels.y + pixels.height; y++) this.#changedLines.add(y >>> 1);
  }

  /** What redraws the lines that have changed, and puts the cursor back. */
  changes(): string {
    const lines = [...this.#changedLines].map(
      (line) => `${ESC}${this.lines - line}F${this.draw(line)}${ESC}${this.lines - line}E`,
    );
    this.#changedLines.clear();
    return lines.join('');
  }

  draw(line: number): string {
    const { width } = this.#canvas;
    const words = toWords(this.#canvas.view({ x: 0, y: 2 * line, width, height: 2 }));
    let text = '';
    for (let x = 0; x < width; x++) text += cell(words[x], words[x + width]);
    return `${text}${ESC}0m`;
  }
}

/** Mostly transparent dots show the terminal's own background. */
function cell(upper: number, lower: number): string {
  const rgb = (word: number): string => `2;${word & 0xff};${(word >>> 8) & 0xff};${(word >>> 16) & 0xff}`;
  const shows = (word: number): boolean => word >>> 31 === 1;
  if (shows(upper)) return `${ESC}38;${rgb(upper)};${shows(lower) ? `48;${rgb(lower)}` : '49'}m▀`;
  return shows(lower) ? `${ESC}38;${rgb(lower)};49m▄` : `${ESC}49m `;
}

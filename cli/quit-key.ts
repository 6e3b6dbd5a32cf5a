import { openSync, readFileSync } from 'node:fs';
import { ReadStream } from 'node:tty';

/** What a terminal makes of Ctrl-C, Ctrl-Z and Ctrl-\, unless it is in raw mode. */
const SIGNALS: Readonly<Record<string, NodeJS.Signals>> = { '\x03': 'SIGINT', '\x1a': 'SIGTSTP', '\x1c': 'SIGQUIT' };
const OWN_PROCESS_GROUP = 0;

/** Aborts its signal when q is pressed between `listen` and `close`. */
export class QuitKey {
  readonly #pressed = new AbortController();
  readonly signal: AbortSignal = this.#pressed.signal;
  #keyboard: ReadStream | undefined;
  #closed = false;

  listen(): void {
    if (this.#closed || this.#keyboard || !isInForeground()) return;
    this.#keyboard = openKeyboard();
    this.#keyboard?.on('error', () => this.close()).setRawMode(true);
    this.#keyboard?.on('data', (keys: Buffer) => {
      for (const key of keys.toString()) this.#press(key);
    });
  }

  close(): void {
    this.#closed = true;
    this.#release();
  }

  #release(): void {
    const keyboard = this.#keyboard;
    this.#keyboard = undefined;
    keyboard?.setRawMode(false).destroy();
  }

  #press(key: string): void {
    if (key.toLowerCase() === 'q') this.#pressed.abort();
    const signal = SIGNALS[key];
    if (!signal) return;
    if (process.platform === 'win32') return void process.emit(signal, signal);
    this.#release();
    process.kill(OWN_PROCESS_GROUP, signal);
    // After Ctrl-Z, this line runs when the job is continued.
    this.listen();
  }
}

/** The terminal itself, since standard input may be the image. */
function openKeyboard(): ReadStream | undefined {
  try {
    return new ReadStream(openSync(process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty', 'r+'));
  } catch {
    return undefined;
  }
}

/** A background job that touches the keyboard is stopped. Only Linux tells which we are: see proc_pid_stat(5). */
function isInForeground(): boolean {
  try {
    const stat = readFileSync('/proc/self/stat', 'utf8');
    const [, , group, , , foregroundGroup] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return group === foregroundGroup;
  } catch {
    return true;
  }
}

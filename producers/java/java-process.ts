import { type ChildProcess, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { Socket } from 'node:net';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ignore } from '../../src/async/promises.js';
import { NO_BYTES } from '../../src/bytes/bytes.js';
import { ImageError } from '../../src/protocol/errors.js';
import { Channel } from './channel.js';

/** How a Java VM is started. */
export interface JavaOptions {
  /** With false, no VM is ever started. Default: true. */
  enabled?: boolean;
  /** The folder of a JDK, version 11 or later. Default: `JAVA_HOME`, or else `java` on the PATH. */
  javaHome?: string;
  /** The jars and folders of ImageIO plug-ins. `folder/*` means all jars in it. */
  classPath?: readonly string[];
  /** The largest heap, in MiB. It holds each file and its pixels. Default: 1024. */
  maxHeapMb?: number;
}

const BRIDGE = fileURLToPath(new URL('Bridge.java', import.meta.url));
const GREETING = 0;
const KEPT_ERROR_TEXT = 500;
const INSTALL = 'Install a JDK, version 11 or later (on Debian, default-jdk-headless), or set JAVA_HOME to one';

/** The bare VM: a child process that runs the bridge. It keeps Node alive only while it is at work. */
export class JavaProcess {
  /** Resolves when the process has ended, for whatever reason. */
  readonly ended: Promise<void>;
  /** @internal */
  readonly channel: Channel;
  readonly #child: ChildProcess;
  readonly #pipes: Socket[];
  #running = true;
  #holds = 0;
  #errorText = '';

  /** @internal Rejects with what to do about it if Java cannot start. */
  static async start({
    javaHome = process.env.JAVA_HOME,
    classPath = [],
    maxHeapMb = 1024,
  }: JavaOptions): Promise<JavaProcess> {
    // Java would pass over it in silence, and the file would seem unreadable.
    const missing = classPath.find((path) => !existsSync(path.replace(/\*$/, '.')));
    if (missing !== undefined) throw new Error(`The Java class path names ${missing}, which does not exist`);
    const command = javaHome ? join(javaHome, 'bin', 'java') : 'java';
    const java = new JavaProcess(command, [
      `-Xmx${maxHeapMb}m`,
      '-XX:+DisableAttachMechanism',
      '-XX:-UsePerfData',
      '-Djava.awt.headless=true',
      '--add-opens=java.base/java.io=ALL-UNNAMED',
      `--class-path=${[dirname(BRIDGE), ...classPath].join(delimiter)}`,
      BRIDGE,
    ]);
    const release = java.hold();
    try {
      await java.channel.ask(GREETING, NO_BYTES);
      return java;
    } catch (cause) {
      throw new Error(`Java could not start (${java.#errorText.trim().replace(/\s+/g, ' ')}). ${INSTALL}`, { cause });
    } finally {
      release();
    }
  }

  private constructor(command: string, args: string[]) {
    // On a descriptor of its own, nothing that Java or a plug-in prints can get into the channel. Windows has none.
    const windows = process.platform === 'win32';
    const child = spawn(command, args, {
      stdio: windows ? 'pipe' : ['ignore', 'ignore', 'pipe', 'pipe'],
      windowsHide: true,
      // Ctrl-C goes to the whole process group, and it is for Node to say whether the images in hand may finish.
      detached: !windows,
    });
    const [input, output] = (windows ? [child.stdout, child.stdin] : [child.stdio[3], child.stdio[3]]) as Socket[];
    this.#child = child;
    this.#pipes = [input, output, child.stderr as Socket];
    this.channel = new Channel(input, output);
    for (const pipe of this.#pipes) pipe.on('error', ignore); // The end of the process says more.

    const note = (text: unknown): void => {
      this.#errorText = `${this.#errorText}${text}`.slice(0, KEPT_ERROR_TEXT);
    };
    child.stderr?.on('data', note);
    child.on('error', ({ message }) => note(message));
    const kill = (): void => this.kill();
    process.once('exit', kill);
    child.once('exit', () => {
      this.#running = false;
    });
    this.ended = new Promise((resolve) =>
      child.once('close', (status, signal) => {
        this.#running = false;
        process.off('exit', kill);
        this.channel.fail(
          new ImageError(
            'SOURCE_FAILED',
            `The Java VM ended with ${signal ?? `status ${status}`} before the image did`,
          ),
        );
        resolve();
      }),
    );
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  get running(): boolean {
    return this.#running;
  }

  /** Ends the process, and the images that it has in hand. */
  kill(): void {
    this.#running = false;
    this.#child.kill('SIGKILL');
    this.hold(); // So that `ended` is heard.
  }

  /** @internal Keeps Node alive until the returned function is called. */
  hold(): () => void {
    const count = (change: number): void => {
      this.#holds += change;
      for (const handle of [this.#child, ...this.#pipes]) handle[this.#holds > 0 ? 'ref' : 'unref']();
    };
    count(1);
    return () => count(-1);
  }
}

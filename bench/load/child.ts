import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** A server in a child process, watched through Linux's /proc. */
export interface Child {
  url: string;
  megabytes(kind: 'resident' | 'peak'): number;
  cpuMs(): number;
  openFiles(): number;
  /** How many files are open beyond `idle`, once the server has had time to close them. */
  leftOpen(idle: number): Promise<number>;
}

const MS_PER_TICK = 10;

/** Runs `use` with a Node program that prints its address first. */
export async function withChild<T>(args: string[], use: (child: Child) => Promise<T>): Promise<T> {
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  // The lines for the failures that are provoked here are left out.
  child.stderr.on('data', (text) => process.stderr.write(String(text).replace(/^rasterflow: .*\n/gm, '')));
  const [url = ''] = /http:\S+/.exec(String(await once(child.stdout, 'data'))) ?? [];
  const read = (name: string): string => readFileSync(`/proc/${child.pid}/${name}`, 'utf8');
  const openFiles = (): number => readdirSync(`/proc/${child.pid}/fd`).length;
  try {
    return await use({
      url,
      openFiles,
      megabytes: (kind) =>
        Number((kind === 'peak' ? /VmHWM:\s*(\d+)/ : /VmRSS:\s*(\d+)/).exec(read('status'))?.[1]) >> 10,
      cpuMs() {
        const [user, system] = read('stat').split(' ').slice(13, 15).map(Number);
        return MS_PER_TICK * (user + system);
      },
      async leftOpen(idle) {
        for (let waits = 0; waits < 150 && openFiles() > idle; waits++) await sleep(100);
        return Math.max(0, openFiles() - idle);
      },
    });
  } finally {
    child.kill('SIGKILL');
  }
}

/** Does `work` for each number below `count`, with `clients` at a time. */
export async function byClients(clients: number, count: number, work: (n: number) => Promise<unknown>): Promise<void> {
  const numbers = Array(count).keys();
  async function client(): Promise<void> {
    for (const n of numbers) await work(n);
  }
  await Promise.all(Array.from({ length: clients }, client));
}

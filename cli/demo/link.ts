import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream';
import { throttle } from '../../producers/throttle.js';
import { ignore } from '../../src/async/promises.js';

/** A download of one file over loopback, which takes `seconds`. */
export type Link = (seconds: number) => Promise<Response>;

export async function withLink(
  file: Uint8Array,
  signal: AbortSignal,
  use: (link: Link) => Promise<void>,
): Promise<void> {
  const server = createServer((request, response) => {
    response.writeHead(200, { 'content-type': 'image/jpeg', 'content-length': file.length });
    pipeline(throttle([file], file.length / Number(request.url?.slice(1))), response, ignore);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  try {
    await use((seconds) => fetch(`http://127.0.0.1:${port}/${seconds}`, { signal }));
  } finally {
    server.close();
    server.closeAllConnections();
  }
}

export function printRow(name: string, ...cells: (string | number | undefined)[]): void {
  const texts = cells.map((cell) => (typeof cell === 'string' ? cell : `${Math.round(Number(cell))} ms`));
  console.log(name.padEnd(12) + texts.map((text) => text.padStart(22)).join(''));
}

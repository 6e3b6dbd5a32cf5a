import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { upload } from '../gauges.js';

const SLOW_MS = 1000;

/** How the origin answers, by the last part of a path. */
const MANNERS = {
  fast: (response, file) => response.end(file),
  slow: (response, file) => Readable.from(upload(file, SLOW_MS)).pipe(response),
  silent: () => undefined,
  stalls: (response, file) => response.write(file.subarray(0, file.length >> 1)),
  breaks: (response, file) => response.write(file.subarray(0, file.length >> 1), () => response.destroy()),
} satisfies Record<string, (response: ServerResponse, file: Buffer) => unknown>;

export type Manner = keyof typeof MANNERS;

/** An origin on loopback, with `files` at `<index>/<manner>`. It keeps no process alive. */
export async function startOrigin(files: Buffer[]): Promise<string> {
  const server = createServer((request, response) => {
    const [, index, manner] = (request.url ?? '').split('/');
    const file = files[Number(index)];
    response.writeHead(200, { 'content-length': file.length, 'content-type': 'image/jpeg', etag: `"${index}"` });
    if (request.method === 'HEAD') response.end();
    else MANNERS[manner as Manner](response, file);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}

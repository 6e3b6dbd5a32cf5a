import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { resolveLimits } from '../src/protocol/limits.js';
import type { Decoder } from './decoding.js';
import { type Capacity, Decoding } from './decoding.js';
import { Exchange, type Timeouts } from './exchange.js';
import { busy, HttpError } from './http-error.js';
import type { Library } from './library.js';
import { route } from './routes.js';

export interface ServerOptions extends Capacity, Timeouts {
  host: string;
  port: number;
  /** Gets a line for each answer. It may hold anything that the client sent. */
  log(line: string): void;
}

export interface RunningServer {
  url: string;
  /** Takes no more requests, and resolves when those that are running have finished. */
  stop(): Promise<void>;
}

const LOOPBACK_ADDRESS = /^((::ffff:)?127\.|::1$)/;
const LOOPBACK_HOST = /^(localhost|127(\.\d{1,3}){3}|\[::1\])(:\d+)?$/i;

export async function startServer(library: Library, decoder: Decoder, options: ServerOptions): Promise<RunningServer> {
  const decoding = new Decoding(decoder, options);
  const running = new Set<Promise<void>>();
  // The deadline takes the place of Node's own time-out for a request.
  const server = createServer({ requestTimeout: 0, headersTimeout: Math.min(options.deadline, 60_000) });
  await once(server.listen(options.port, options.host), 'listening');
  const { address, port } = server.address() as AddressInfo;

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const start = performance.now();
    const exchange = new Exchange(request, response, options);
    try {
      if (!server.listening) throw busy('The server is shutting down');
      // Otherwise a web page could point its own name at this address, and read the folder (DNS rebinding).
      if (LOOPBACK_ADDRESS.test(address) && !LOOPBACK_HOST.test(request.headers.host ?? 'localhost')) {
        throw new HttpError(403, 'FOREIGN_HOST', 'On loopback the Host must be localhost or a loopback address');
      }
      await route(exchange, decoding, library);
    } catch (error) {
      exchange.sendError(error);
    }
    const status = (await exchange.end()) ? response.statusCode : 'cut off';
    options.log(`${request.method} ${request.url} ${status} ${Math.round(performance.now() - start)} ms`);
  }

  server.on('request', (request, response) => {
    const answered = answer(request, response).finally(() => running.delete(answered));
    running.add(answered);
  });

  const { maxBytes } = resolveLimits(decoder.limits);
  server.on('checkContinue', (request, response) => {
    if (!(Number(request.headers['content-length']) > maxBytes)) response.writeContinue();
    server.emit('request', request, response);
  });

  return {
    url: `http://${isIPv6(address) ? `[${address}]` : address}:${port}/`,
    async stop() {
      server.close();
      await Promise.all(running);
      server.closeAllConnections();
    },
  };
}

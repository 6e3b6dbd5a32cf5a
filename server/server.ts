import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { LONGEST_TIMER_MS } from '../src/async/promises.js';
import { breakOff } from './connection.js';
import { busy, HttpError } from './http-error.js';
import type { Library } from './libraries/library.js';
import { toNodeListener } from './node-listener.js';
import type { Settings } from './options.js';
import { siteOf } from './site.js';

export interface ServerOptions {
  sendTimeout: number;
  host: string;
  port: number;
  /** Gets a line for each answer. It may hold anything that the client sent. */
  log(line: string): void;
}

export interface RunningServer {
  url: string;
  /** The IP address that it listens on. */
  address: string;
  /** Takes no more requests, and resolves when those that are running have finished. */
  stop(): Promise<void>;
}

const LOOPBACK_HOST = /^(localhost|127(\.\d{1,3}){3}|\[::1\])(:\d+)?$/i;

/** Past the deadline, what leaves within this time still goes out: the error that says so. */
const LAST_WORDS_MS = 250;

/** A load balancer keeps an idle connection for a minute, and answers 502 if we close one just as it reuses it. */
const KEEP_ALIVE_MS = 75_000;

export const isLoopback = (address: string): boolean => /^((::ffff:)?127\.|::1$)/.test(address);

export async function startServer(
  library: Library,
  settings: Settings,
  options: ServerOptions,
): Promise<RunningServer> {
  const { deadlineMs, limits } = settings;
  // The deadline takes the place of Node's own time-out for a request.
  const server = createServer({ requestTimeout: 0, headersTimeout: Math.min(deadlineMs, 60_000) });
  server.keepAliveTimeout = KEEP_ALIVE_MS;
  await once(server.listen(options.port, options.host), 'listening');
  const { address, port } = server.address() as AddressInfo;

  const site = siteOf(library, settings);
  const listener = toNodeListener(
    (request) => {
      if (!server.listening) throw busy('The server is shutting down');
      // Otherwise a web page could point its own name at this address, and read the folder (DNS rebinding).
      if (isLoopback(address) && !LOOPBACK_HOST.test(request.headers.get('host') ?? 'localhost')) {
        throw new HttpError(403, 'FOREIGN_HOST', 'On loopback the Host must be localhost or a loopback address');
      }
      return site(request);
    },
    { sendTimeoutMs: options.sendTimeout },
  );

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const start = performance.now();
    let status: number | string = 'cut off';
    response.once('finish', () => {
      if (!request.socket.destroyed) status = response.statusCode;
    });
    closeAfter(Math.min(deadlineMs + LAST_WORDS_MS, LONGEST_TIMER_MS), request, response);
    listener(request, response);
    await new Promise((resolve) => response.once('close', resolve));
    options.log(`${request.method} ${request.url} ${status} ${Math.round(performance.now() - start)} ms`);
  }

  const running = new Set<Promise<void>>();
  server.on('request', (request, response) => {
    const answered = answer(request, response).finally(() => running.delete(answered));
    running.add(answered);
  });
  server.on('checkContinue', (request, response) => {
    if (!(Number(request.headers['content-length']) > limits.maxBytes)) response.writeContinue();
    server.emit('request', request, response);
  });

  return {
    url: `http://${isIPv6(address) ? `[${address}]` : address}:${port}/`,
    address,
    async stop() {
      server.close();
      await Promise.all(running);
      server.closeAllConnections();
    },
  };
}

/** Closes the connection after `ms`, unless the answer has left and the request, even a refused one, has ended. */
function closeAfter(ms: number, request: IncomingMessage, response: ServerResponse): void {
  const { socket } = request;
  const timer = setTimeout(() => (response.writableFinished ? socket.destroy() : breakOff(response)), ms).unref();
  function over(): void {
    clearTimeout(timer);
    socket.off('close', over);
  }
  socket.once('close', over);
  response.once('close', () => (request.complete ? over() : request.once('end', over)));
}

// In some releases of Node, such as 26.2.0, `fetch` ends the process with an assertion that cannot be caught when a
// server closes its connection while the body is held back. So origins and downloads are asked through `node:http`.

import http, { type Agent, type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { Socket } from 'node:net';
import { onAbort } from '../../src/async/promises.js';
import { ACCEPTED_CODINGS, explainCut, isCut, responseOf } from './response.js';

export interface RequestOptions {
  method?: 'GET' | 'HEAD';
  headers: Record<string, string>;
  /** Also ends the body. */
  signal: AbortSignal;
}

const OWN_HEADERS = { accept: '*/*', 'accept-encoding': ACCEPTED_CODINGS, 'user-agent': 'rasterflow' };
const REDIRECTS = [301, 302, 303, 307, 308];

/**
 * Resolves when the headers have come, and follows no redirect.
 * It uses Node's global agents, which keep connections alive and may have a proxy from the environment.
 */
export async function request(url: URL, options: RequestOptions): Promise<Response> {
  const message = await send(url, options, true);
  try {
    return responseOf(message, options.method === 'HEAD', options.signal);
  } catch (error) {
    message.destroy();
    throw new Error('the answer is not valid HTTP', { cause: error });
  }
}

/** The `Location` of a redirect. Servers send raw UTF-8 in it, of which a header has a character for each byte. */
export function redirectIn({ status, headers }: Response): string | undefined {
  if (!REDIRECTS.includes(status)) return undefined;
  return headers
    .get('location')
    ?.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

function send(url: URL, options: RequestOptions, mayRetry: boolean): Promise<IncomingMessage> {
  const { method, headers, signal } = options;
  const transport = url.protocol === 'https:' ? https : http;
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const outgoing = transport.request(url, { method, headers: { ...OWN_HEADERS, ...headers } });
    const stopListening = onAbort(signal, () => {
      reject(signal.reason);
      outgoing.destroy();
    });
    let isAnswered = false;
    let peer: string | undefined;
    outgoing.once('socket', (socket) => {
      // A socket that has closed no longer tells.
      if (outgoing.reusedSocket) peer = peerOf(socket);
    });
    outgoing.once('response', (message) => {
      isAnswered = true;
      stopListening(); // The body listens from here on.
      resolve(message);
    });
    outgoing.on('error', (error) => {
      if (isAnswered || signal.aborted) return;
      if (!mayRetry || !outgoing.reusedSocket || !isCut(error)) return reject(explain(error));
      // RFC 9112 §9.3.1. The other idle connections are likely to be as dead, and the second try is the last.
      closeIdle(transport.globalAgent, peer);
      resolve(send(url, options, false));
    });
    outgoing.once('close', () => {
      stopListening();
      // Node closes without an error after a 101.
      reject(new Error('the connection closed without an answer'));
    });
    outgoing.end();
  });
}

function peerOf({ remoteAddress, remotePort }: Socket): string {
  return `${remoteAddress} ${remotePort}`;
}

function closeIdle({ freeSockets = {} }: Agent, peer: string | undefined): void {
  for (const socket of Object.values(freeSockets).flat()) if (socket && peerOf(socket) === peer) socket.destroy();
}

/** For a name with several addresses, Node's error has no message of its own. */
function explain(error: Error): unknown {
  return error instanceof AggregateError ? error.errors[0] : explainCut(error);
}

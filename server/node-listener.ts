import type { IncomingMessage, ServerResponse } from 'node:http';
import { getRequestListener, type HttpBindings } from '@hono/node-server';
import { LONGEST_TIMER_MS } from '../src/async/promises.js';
import { prepareSource } from '../src/bytes/byte-source.js';
import { streamOf } from '../src/bytes/stream-of.js';
import { checkFunction, checkInteger } from '../src/connection/arguments.js';
import { notFound } from './http-error.js';
import { refusal } from './router.js';
import { logFailure } from './secrets.js';

/** How patient a listener is with its clients. */
export interface NodeListenerOptions {
  /** The milliseconds after which a client that neither reads nor sends is cut off. Default: 30,000. */
  sendTimeout?: number;
}

/**
 * A fetch handler as a listener for `node:http` and Express. It keeps the client's pace, passes a disconnect on, and
 * breaks the connection when a body fails.
 *
 * @example
 * app.use('/media', toNodeListener(createImageHandler({ folder: 'photos' })));
 */
export function toNodeListener(
  handle: (request: Request) => Response | Promise<Response>,
  { sendTimeout = 30_000 }: NodeListenerOptions = {},
): (request: IncomingMessage, response: ServerResponse) => void {
  checkFunction('The handler', handle);
  checkInteger('sendTimeout', sendTimeout, 1, LONGEST_TIMER_MS);

  async function answer(request: Request, { incoming, outgoing }: HttpBindings): Promise<Response> {
    watchClient(incoming, outgoing, sendTimeout);
    try {
      return breaking(await handle(withUpload(request, incoming, outgoing)), outgoing);
    } catch (error) {
      return refusal(error);
    }
  }
  const listener = getRequestListener((request, bindings) => answer(request, bindings as HttpBindings), {
    hostname: 'localhost',
    overrideGlobalObjects: false,
    // It would close the connection of a refused upload after half a second, before many clients read their answer.
    autoCleanupIncoming: false,
    // The adapter makes no request of a path with a backslash or an encoded dot segment.
    errorHandler: () => refusal(notFound('There is nothing at this address')),
  });
  return (request, response) => void listener(request, response);
}

/** Cancelling this body discards the rest of it. The adapter's own would stop reading, and so block the client. */
function withUpload(request: Request, incoming: IncomingMessage, outgoing: ServerResponse): Request {
  if (request.method !== 'POST') return request;
  const { url, method, headers, signal } = request;
  const upload = prepareSource(incoming)();
  outgoing.once('finish', upload.release);
  return new Request(url, { method, headers, signal, body: streamOf(upload), duplex: 'half' } as RequestInit);
}

/** A failure of the body breaks the connection, and is one line in the log, where the adapter would print a stack. */
function breaking(response: Response, outgoing: ServerResponse): Response {
  if (!response.body) return response;
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  response.body.pipeTo(writable, { preventAbort: true }).catch((error: unknown) => {
    if (!outgoing.destroyed) logFailure('an answer was broken off', error);
    breakOff(outgoing);
  });
  return new Response(readable, response);
}

function watchClient(incoming: IncomingMessage, outgoing: ServerResponse, sendTimeout: number): void {
  const { socket } = incoming;
  // Bytes in either direction restart this timer: a client that is still sending may not have begun to read.
  outgoing.setTimeout(sendTimeout, () => socket.writableLength > 0 && breakOff(outgoing));

  // Node tells nothing to an answer that waits behind another on a connection that closes.
  const abandon = (): unknown => outgoing.socket ?? outgoing.destroy().emit('close');
  if (!outgoing.socket) socket.once('close', abandon);
  outgoing.once('close', () => socket.off('close', abandon));

  outgoing.prependOnceListener('finish', () => {
    // Node closes both directions after the last answer. With the upload still coming that is a reset, which can
    // overtake the answer, so only our direction closes.
    if (!incoming.complete) socket.destroySoon = () => void socket.end();
  });
}

/** An HTTP/1.0 body ends with its connection, so only a reset tells a proxy that this one is not whole. */
export function breakOff(response: ServerResponse): void {
  const { socket, req } = response;
  const isPlainTcp = socket?.remoteAddress !== undefined && !('encrypted' in socket);
  if (req.httpVersion === '1.0' && isPlainTcp) socket.resetAndDestroy();
  response.destroy();
}

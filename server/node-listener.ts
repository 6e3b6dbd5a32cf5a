import type { IncomingMessage, ServerResponse } from 'node:http';
import { getRequestListener, type HttpBindings } from '@hono/node-server';
import { LONGEST_TIMER_MS } from '../src/async/promises.js';
import { prepareSource } from '../src/bytes/byte-source.js';
import { streamOf } from '../src/bytes/stream-of.js';
import { checkFunction, checkInteger } from '../src/connection/arguments.js';
import { warnOfUnknownOptions } from '../src/connection/unknown-options.js';
import { messageOf } from '../src/protocol/errors.js';
import { joinVary, narrowest, ruleIn } from './cache-rule.js';
import { breakOff, closeWithConnection, cutOffWhenStalled, lingerForUpload } from './connection.js';
import { HttpError, notFound } from './http-error.js';
import { refusal } from './router.js';
import { logFailure } from './secrets.js';

/** A slow reader shows that it is alive with each piece of this size. */
const PIECE_BYTES = 64 * 1024;

/** How patient a listener is with its clients. */
export interface NodeListenerOptions {
  /** The time after which a client that neither reads nor sends is cut off. Default: 30 seconds. */
  sendTimeoutMs?: number;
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
  options: NodeListenerOptions = {},
): (request: IncomingMessage, response: ServerResponse) => void {
  const { sendTimeoutMs = 30_000 } = options;
  warnOfUnknownOptions('toNodeListener', options, ['sendTimeoutMs']);
  checkFunction('The handler', handle);
  checkInteger('sendTimeoutMs', sendTimeoutMs, 1, LONGEST_TIMER_MS);

  async function answer(request: Request, { incoming, outgoing }: HttpBindings): Promise<Response> {
    closeWithConnection(outgoing);
    cutOffWhenStalled(outgoing, sendTimeoutMs);
    lingerForUpload(outgoing, sendTimeoutMs);
    try {
      checkTarget(request, incoming);
      return withRulesOf(outgoing, breaking(await handle(withUpload(request, incoming, outgoing)), outgoing));
    } catch (error) {
      return withRulesOf(outgoing, refusal(error));
    }
  }
  const listener = getRequestListener((request, bindings) => answer(request, bindings as HttpBindings), {
    hostname: 'localhost',
    overrideGlobalObjects: false,
    // It would close the connection of a refused upload after half a second, before many clients read their answer.
    autoCleanupIncoming: false,
    errorHandler: (error) => refusal(/host|URL/i.test(messageOf(error)) ? badHost() : oddPath()),
  });
  return (request, response) => void listener(request, response);
}

const badHost = (): HttpError => new HttpError(403, 'FOREIGN_HOST', 'The Host is not valid');
const oddPath = (): HttpError => notFound('There is nothing at a path with a dot segment or a backslash');

/** A `Request` resolves `..`, so a path with one could reach a route past the application's checks on that route. */
function checkTarget(request: Request, incoming: IncomingMessage): void {
  if (/^[^?]*\/\.\.?([/?#]|$)/.test(incoming.url ?? '')) throw oddPath();
  if (!URL.canParse(request.url)) throw badHost();
}

/** Cancelling this body discards the rest of it. The adapter's own would stop reading, and so block the client. */
function withUpload(request: Request, incoming: IncomingMessage, outgoing: ServerResponse): Request {
  if (request.method !== 'POST') return request;
  const { url, method, headers, signal } = request;
  const upload = prepareSource(incoming)();
  // Before Node's own listener, which cannot resume a request that is still being listened to.
  outgoing.prependOnceListener('finish', upload.release);
  return new Request(url, { method, headers, signal, body: streamOf(upload), duplex: 'half' } as RequestInit);
}

/** The answer's headers would replace those that middleware has set, and so could make a private image public. */
function withRulesOf(outgoing: ServerResponse, response: Response): Response {
  const set = { get: (name: string) => outgoing.getHeader(name)?.toString() ?? null };
  const hasRule = outgoing.hasHeader('cache-control') || outgoing.hasHeader('expires');
  if (!hasRule && !outgoing.hasHeader('vary')) return response;
  const headers = new Headers(response.headers);
  if (hasRule && headers.has('cache-control')) headers.set('cache-control', narrowest(ruleIn(headers), ruleIn(set)));
  if (headers.has('vary')) headers.set('vary', joinVary(set.get('vary'), headers.get('vary')));
  return new Response(response.body, { status: response.status, statusText: response.statusText, headers });
}

/** A failure of the body breaks the connection, and is one line in the log, where the adapter would print a stack. */
function breaking(response: Response, outgoing: ServerResponse): Response {
  if (!response.body) return response;
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, pieces) {
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) pieces.enqueue(chunk.subarray(at, at + PIECE_BYTES));
    },
  });
  response.body.pipeTo(writable, { preventAbort: true }).catch((error: unknown) => {
    if (!outgoing.destroyed) logFailure('an answer was broken off', error);
    breakOff(outgoing);
  });
  return new Response(readable, response);
}

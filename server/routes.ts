import { readFile } from 'node:fs/promises';
import { messageOf } from '../src/protocol/errors.js';
import type { Decoding, Query } from './decoding.js';
import type { Exchange } from './exchange.js';
import { badRequest, HttpError, notFound } from './http-error.js';
import type { Library } from './library.js';
import { parseFit, parseRate } from './values.js';

interface Call {
  exchange: Exchange;
  decoding: Decoding;
  library: Library;
  /** What `*` stands for, decoded. */
  name: string;
  query: Query;
}

type Handler = (call: Call) => unknown;

const PAGE_POLICY = "default-src 'self'; img-src data:; frame-ancestors 'none'";

function asset(file: string, type: string): Handler {
  const headers = {
    'content-type': `${type}; charset=utf-8`,
    'cache-control': 'no-cache',
    'content-security-policy': PAGE_POLICY,
  };
  return async ({ exchange }) =>
    exchange.send(200, headers, await readFile(new URL(`./viewer/${file}`, import.meta.url)));
}

export const ROUTES: readonly [method: string, path: string, handler: Handler][] = [
  ['GET', '/', asset('index.html', 'text/html')],
  ['GET', '/viewer.js', asset('viewer.js', 'text/javascript')],
  ['GET', '/viewer.css', asset('viewer.css', 'text/css')],
  ['GET', '/healthz', ({ exchange }) => exchange.sendJson({ status: 'ok' })],
  ['GET', '/images', async ({ exchange, library }) => exchange.sendJson(await library.list())],
  ['GET', '/images/*', sendImage],
  ['POST', '/decode', ({ exchange, decoding, query }) => decoding.sendUpload(exchange, query)],
  ['POST', '/probe', ({ exchange, decoding }) => decoding.sendHeader(exchange)],
];

async function sendImage({ exchange, decoding, library, name, query }: Call): Promise<void> {
  const file = await library.find(name);
  if (file === undefined) throw notFound();
  await decoding.sendFile(exchange, file, query);
}

export async function route(exchange: Exchange, decoding: Decoding, library: Library): Promise<void> {
  const { method } = exchange.request;
  // A proxy may name the whole URL (RFC 9112 §3.2.2).
  const url = (exchange.request.url ?? '').replace(/^https?:\/\/[^/?]*\/?/i, '/');
  const [path] = url.split('?', 1);
  const found = ROUTES.find(([, pattern]) =>
    pattern.endsWith('*') ? path.startsWith(pattern.slice(0, -1)) : path === pattern,
  );
  if (!found) throw notFound();
  const [allowed, pattern, handler] = found;
  if (method !== allowed && !(method === 'HEAD' && allowed === 'GET')) {
    throw new HttpError(405, 'METHOD_NOT_ALLOWED', `This address takes ${allowed}`, {
      allow: allowed === 'GET' ? 'GET, HEAD' : allowed,
    });
  }
  const parameters = new URLSearchParams(url.slice(path.length));
  const name = pattern.endsWith('*') ? parse('The path', path.slice(pattern.length - 1), decodeURIComponent) : '';
  const query = {
    fit: parse('fit', parameters.get('fit'), parseFit),
    rate: parse('rate', parameters.get('rate'), parseRate),
  };
  await handler({ exchange, decoding, library, name: name ?? '', query });
}

function parse<T>(what: string, text: string | null, parser: (text: string) => T): T | undefined {
  try {
    return text === null ? undefined : parser(text);
  } catch (error) {
    throw badRequest(`${what} is not valid. ${messageOf(error)}`);
  }
}

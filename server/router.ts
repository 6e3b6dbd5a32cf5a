import { releaseSource } from '../producers/file-source.js';
import { messageOf } from '../src/protocol/errors.js';
import { badRequest, HttpError, toHttpError } from './http-error.js';

export const NO_SNIFF = { 'x-content-type-options': 'nosniff' };

/** `rest` is what the `*` at the end of a path stands for, decoded. */
export type Route<Context> = readonly [
  method: 'GET' | 'POST',
  path: string,
  answer: (request: Request, context: Context, rest: string) => Response | Promise<Response>,
];

/** The answer of the route that matches, or else of `otherwise`. It never rejects: a failure is JSON with its status. */
export async function route<Context>(
  routes: readonly Route<Context>[],
  request: Request,
  context: Context,
  otherwise: (request: Request) => Promise<Response>,
): Promise<Response> {
  const response = await dispatch().catch(refusal);
  if (request.method !== 'HEAD' || !response.body) return response;
  releaseSource(response.body);
  return new Response(null, { status: response.status, headers: response.headers });

  async function dispatch(): Promise<Response> {
    const { pathname } = new URL(request.url);
    const found = routes.find(([, path]) =>
      path.endsWith('*') ? pathname.startsWith(path.slice(0, -1)) : pathname === path,
    );
    if (!found) return otherwise(request);
    const [method, path, answer] = found;
    const allowed = method === 'GET' ? ['GET', 'HEAD'] : [method];
    if (!allowed.includes(request.method)) {
      throw new HttpError(405, 'METHOD_NOT_ALLOWED', `This address takes ${method}`, { allow: allowed.join(', ') });
    }
    return answer(request, context, path.endsWith('*') ? decodePath(pathname.slice(path.length - 1)) : '');
  }
}

function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch (error) {
    throw badRequest(`The path is not valid. ${messageOf(error)}`);
  }
}

/** A whole answer, with its length. */
export function whole(content: string, headers: Record<string, string>, status = 200): Response {
  return new Response(content, {
    status,
    headers: { ...headers, 'content-length': String(Buffer.byteLength(content)), ...NO_SNIFF },
  });
}

export function json(value: unknown, status = 200, headers: Record<string, string> = {}): Response {
  const fields = { ...headers, 'content-type': 'application/json', 'cache-control': 'no-store' };
  return whole(`${JSON.stringify(value)}\n`, fields, status);
}

export function refusal(error: unknown): Response {
  const { status, code, message, headers } = toHttpError(error);
  return json({ error: { code, message } }, status, headers);
}

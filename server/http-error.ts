import { hasCode, ImageError, type ImageErrorCode } from '../src/protocol/errors.js';
import { logFailure } from './secrets.js';

/** An answer that is not about the image's content. */
export class HttpError extends Error {
  readonly status: number;
  readonly code: string;
  readonly headers: Record<string, string>;

  constructor(status: number, code: string, message: string, headers: Record<string, string> = {}) {
    super(message);
    this.status = status;
    this.code = code;
    this.headers = headers;
  }
}

const STATUSES: Record<ImageErrorCode, number> = {
  LIMIT_EXCEEDED: 413,
  UNSUPPORTED_FORMAT: 415,
  TRUNCATED: 422,
  CORRUPT: 422,
  TIMEOUT: 408,
  SOURCE_FAILED: 400,
  ABORTED: 400,
  CONSUMER_FAILED: 500,
};

export function notFound(message: string): HttpError {
  return new HttpError(404, 'NOT_FOUND', message);
}

export function badRequest(message: string): HttpError {
  return new HttpError(400, 'BAD_REQUEST', message);
}

export function busy(message: string): HttpError {
  return new HttpError(503, 'BUSY', message, { 'retry-after': '1' });
}

/** The failures of an origin are not the client's. */
export function blameOrigin(error: unknown): unknown {
  if (hasCode(error, 'SOURCE_FAILED')) return new HttpError(502, error.code, error.message);
  return hasCode(error, 'TIMEOUT') ? new HttpError(504, error.code, error.message) : error;
}

export function toHttpError(error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof ImageError) return new HttpError(STATUSES[error.code], error.code, error.message);
  logFailure('the server failed', error);
  return new HttpError(500, 'INTERNAL', 'The server failed');
}

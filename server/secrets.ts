// Other people's errors name local paths, addresses and URLs with credentials. No answer or log line may.

import { hasCode, ImageError, messageOf } from '../src/protocol/errors.js';

const URLS = /\b[a-z][a-z\d+.-]*:\/\/\S+/gi;
/** Absolute ones, with or without the quotes that Node's errors have. */
const PATHS = /'([a-z]:\\|\/)[^']*'|(?<![^\s(="])([a-z]:\\|\/)[^\s"]+/gi;

function withoutPlaces(text: string): string {
  return text.replace(URLS, '<url>').replace(PATHS, '<path>');
}

/** One line on standard error. */
export function logFailure(what: string, error: unknown): void {
  const { path } = (error ?? {}) as NodeJS.ErrnoException;
  const message = path ? messageOf(error).replaceAll(`'${path}'`, '<path>') : messageOf(error);
  console.error(`rasterflow: ${what}: ${withoutPlaces(message).replace(/\p{Cc}+/gu, ' ')}`);
}

/** A failure as a client may hear of it. Of a source's own error, that is the code alone, such as `ECONNRESET`. */
export function forClient(error: unknown): unknown {
  if (hasCode(error, 'SOURCE_FAILED') && error.cause) return sourceFailure(error.cause);
  return error instanceof ImageError ? new ImageError(error.code, withoutPlaces(error.message)) : error;
}

export function sourceFailure(cause: unknown): ImageError {
  const code = codeOf(cause) ?? codeOf((cause as Error | undefined)?.cause);
  return new ImageError('SOURCE_FAILED', `The source failed${code ? ` (${code})` : ''}`);
}

function codeOf(error: unknown): string | undefined {
  return /^[A-Z_]+$/.exec(String((error as NodeJS.ErrnoException | undefined)?.code))?.[0];
}

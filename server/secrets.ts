// Other people's errors name local paths, addresses and URLs with credentials. No answer or log line may.

import { ImageError, messageOf } from '../src/protocol/errors.js';

const URLS = /\b[a-z][a-z\d+.-]*:\/\/\S+/gi;
/** Absolute ones, with or without the quotes that Node's errors have. */
const PATHS = /'([a-z]:\\|\/)[^']*'|(?<![\w.>])([a-z]:\\|\/)[^\s"]+/gi;

function withoutPlaces(text: string): string {
  return text.replace(URLS, '<url>').replace(PATHS, '<path>');
}

/** One line on standard error, with what the causes add. */
export function logFailure(what: string, error: unknown): void {
  let line = messageOf(error);
  for (const { message, path } of chainOf(error)) {
    if (!line.includes(message)) line += `: ${message}`;
    if (path) line = line.replaceAll(`'${path}'`, '<path>');
  }
  console.error(`rasterflow: ${what}: ${withoutPlaces(line).replace(/\p{Cc}+/gu, ' ')}`);
}

/** A failure as a client may hear of it. Of a source's own error, that is the code alone, such as `ECONNRESET`. */
export function forClient(error: unknown): unknown {
  if (!(error instanceof ImageError)) return error;
  if (error.code !== 'SOURCE_FAILED' || !error.cause) return new ImageError(error.code, withoutPlaces(error.message));
  const code = chainOf(error.cause).find((cause) => /^[A-Z_]+$/.test(String(cause.code)))?.code;
  return new ImageError(error.code, `The source failed${code ? ` (${code})` : ''}`);
}

/** An error and its first few causes. */
function chainOf(error: unknown, most = 4): NodeJS.ErrnoException[] {
  return error instanceof Error && most > 0 ? [error, ...chainOf(error.cause, most - 1)] : [];
}

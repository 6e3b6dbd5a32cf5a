const CODES = [
  'UNSUPPORTED_FORMAT',
  'TRUNCATED',
  'CORRUPT',
  'LIMIT_EXCEEDED',
  'SOURCE_FAILED',
  'TIMEOUT',
  'ABORTED',
  'CONSUMER_FAILED',
] as const;

/** Whose fault a failure is: the file's, a limit's, the source's, the caller's or a consumer's. */
export type ImageErrorCode = (typeof CODES)[number];

export function isErrorCode(code: unknown): code is ImageErrorCode {
  return CODES.includes(code as ImageErrorCode);
}

/** Why an image was not delivered whole. Branch on `code`; the message is for people. */
export class ImageError extends Error {
  override name = 'ImageError';
  readonly code: ImageErrorCode;

  constructor(code: ImageErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function corrupt(message: string): ImageError {
  return new ImageError('CORRUPT', message);
}

export function unsupported(message: string): ImageError {
  return new ImageError('UNSUPPORTED_FORMAT', message);
}

export function hasCode(error: unknown, code: ImageErrorCode): error is ImageError {
  return error instanceof ImageError && error.code === code;
}

/** A rejection handler that turns failures with these codes into `undefined`, and throws any other again. */
export function unless(...codes: ImageErrorCode[]): (error: unknown) => undefined {
  return (error) => {
    if (!codes.some((code) => hasCode(error, code))) throw error;
  };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** An `ImageError` as it is; anything else as the cause of a new one. */
export function toImageError(cause: unknown, code: ImageErrorCode, what: string): ImageError {
  return cause instanceof ImageError ? cause : new ImageError(code, `${what}: ${messageOf(cause)}`, { cause });
}

export function abortedBy(signal: AbortSignal | undefined): ImageError {
  return new ImageError('ABORTED', 'The production was aborted', { cause: signal?.reason });
}

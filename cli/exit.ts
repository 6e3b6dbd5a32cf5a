import { hasCode, ImageError, messageOf } from '../src/protocol/errors.js';
import { hidePasswords } from './passwords.js';

export const ExitStatus = { success: 0, failure: 1, usage: 2, interrupted: 130 } as const;

export const CLEAR_LINE = '\r\x1b[K';

/** Text from a file name or a file, on one line and without terminal controls or passwords. */
export function printable(text: string): string {
  return hidePasswords(text).replace(
    /\p{Cc}/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

export function note(subject: string, message: string): void {
  // A progress bar may have the line.
  console.error((process.stderr.isTTY ? CLEAR_LINE : '') + printable(`rasterflow: ${subject}: ${message}`));
}

/** One line that names the file and the cause. Ctrl-C needs none. */
export function reportFailure(subject: string, error: unknown): void {
  process.exitCode = ExitStatus.failure;
  if (!hasCode(error, 'ABORTED')) note(subject, messageOf(error));
}

export function errorJson(error: unknown): { code: string; message: string } {
  return { code: error instanceof ImageError ? error.code : 'CONSUMER_FAILED', message: messageOf(error) };
}

/** Indented, with each array of numbers on one line. */
export function printJson(value: unknown, stream: NodeJS.WriteStream = process.stdout): void {
  const text = JSON.stringify(value, jsonValueOf, 2).replace(/\[\n[\d\s,.e+-]+\]/g, (numbers) =>
    numbers.replace(/\s/g, ''),
  );
  stream.write(`${hidePasswords(text)}\n`);
}

function jsonValueOf(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  return ArrayBuffer.isView(value) ? Array.from(value as Uint8Array) : value;
}

export const NO_BYTES: Uint8Array = new Uint8Array(0);

export function concat(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Whether the bytes at `offset` spell `text`, one byte a character. */
export function spells(bytes: Uint8Array, text: string, offset = 0): boolean {
  for (let i = 0; i < text.length; i++) if (bytes[offset + i] !== text.charCodeAt(i)) return false;
  return true;
}

/** Four bytes as the name of a chunk or box. */
export function fourCC(bytes: Uint8Array, offset = 0): string {
  return String.fromCharCode(bytes[offset], bytes[offset + 1], bytes[offset + 2], bytes[offset + 3]);
}

/** One byte for each character. */
export function latin1(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

/** Each value in `bytes` bytes, the lowest first. */
export function littleEndian(bytes: number, ...values: number[]): Uint8Array {
  return Uint8Array.from(values.flatMap((value) => Array.from({ length: bytes }, (_, i) => value >>> (8 * i))));
}

/** Each value in `bytes` bytes, the highest first. */
export function bigEndian(bytes: number, ...values: number[]): Uint8Array {
  return littleEndian(bytes, ...values.reverse()).reverse();
}

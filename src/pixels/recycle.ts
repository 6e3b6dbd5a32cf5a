/** Below this, freeing costs more than it saves. */
const LEAST_BYTES = 16 * 1024;

let nowhere: MessagePort | undefined;

/**
 * Frees the whole buffer under `data` now, which empties every view of it. It is only for arrays that we made and
 * that nobody else has seen. V8 answers each ten megabytes or so of arrays left to it with a full collection, which
 * costs more than decoding them did.
 */
export function recycle({ buffer }: ArrayBufferView): void {
  if (buffer.byteLength < LEAST_BYTES || typeof MessageChannel !== 'function') return;
  if (!nowhere) {
    nowhere = new MessageChannel().port1;
    nowhere.close();
  }
  // A buffer that is transferred to a closed port has no owner left.
  nowhere.postMessage(undefined, [buffer]);
}

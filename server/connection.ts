// What Node's HTTP server leaves to a listener that streams in both directions.

import type { ServerResponse } from 'node:http';

const LOOKS_PER_TIMEOUT = 8;

/** Cuts off a client that has bytes to read, and neither reads nor sends. One that sends may not have begun to read. */
export function cutOffWhenStalled(response: ServerResponse, timeoutMs: number): void {
  const { socket } = response.req;
  let [moved, stalledLooks] = [0, 0];
  const watch = setInterval(() => {
    const before = moved;
    moved = socket.bytesRead + socket.bytesWritten - socket.writableLength;
    stalledLooks = moved === before && socket.writableLength > 0 ? stalledLooks + 1 : 0;
    if (stalledLooks === LOOKS_PER_TIMEOUT) breakOff(response);
  }, timeoutMs / LOOKS_PER_TIMEOUT).unref();
  response.once('close', () => clearInterval(watch));
}

/** Node tells nothing to an answer that waits behind another on a connection that closes. */
export function closeWithConnection(response: ServerResponse): void {
  if (response.socket) return;
  const { socket } = response.req;
  function close(): void {
    if (!response.socket) response.destroy().emit('close');
  }
  socket.once('close', close);
  response.once('close', () => socket.off('close', close));
}

/**
 * Node closes both directions after the last answer. With an upload still coming that is a reset, which can overtake
 * the answer, so only our direction closes.
 */
export function lingerForUpload(response: ServerResponse, timeoutMs: number): void {
  const { socket } = response.req;
  response.prependOnceListener('finish', () => {
    if (!response.req.complete) socket.destroySoon = () => void socket.end().setTimeout(timeoutMs);
  });
}

/** An HTTP/1.0 body ends with its connection, so only a reset tells a proxy that this one is not whole. */
export function breakOff(response: ServerResponse): void {
  const { socket, req } = response;
  const isPlainTcp = socket?.remoteAddress !== undefined && !('encrypted' in socket);
  if (req.httpVersion === '1.0' && isPlainTcp) socket.resetAndDestroy();
  response.destroy();
}

import { abortable, onAbort } from '../../src/async/promises.js';
import type { ByteReader } from '../../src/bytes/byte-reader.js';
import { NO_BYTES } from '../../src/bytes/bytes.js';
import type { ImageEvent } from '../../src/protocol/events.js';
import { events } from '../../src/protocol/iterate.js';
import { WireProducer } from '../../src/wire/wire-producer.js';
import type { DecodeContext } from '../format.js';
import type { VirtualMachine } from './virtual-machine.js';

const INPUT_BYTES = 256 * 1024;

/** The wrapper of a VM that speaks the image protocol. It takes many images at once. */
export class ImageVirtualMachine {
  readonly virtualMachine: VirtualMachine;
  #conversations = 0;

  /** @internal */
  constructor(virtualMachine: VirtualMachine) {
    this.virtualMachine = virtualMachine;
  }

  /** Reads one file with ImageIO, as `ImageFormat.decode` does. */
  async *decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
    const { signal } = context;
    // The limits on bytes and waiting are for the file, and `reader` keeps them.
    const limits = { ...context.limits, maxBytes: Number.POSITIVE_INFINITY, idleTimeoutMs: Number.POSITIVE_INFINITY };
    yield* events(new WireProducer(this.#converse(reader, context), { limits }), { signal });
    // What a plug-in leaves unread, such as other pages, is part of the file all the same.
    while (await reader.request(1)) reader.take();
  }

  /** The bridge either asks for input, with an empty message, or sends a piece of the wire stream. */
  async *#converse(reader: ByteReader, { signal, limits, page }: DecodeContext): AsyncGenerator<Uint8Array> {
    const { virtualMachine } = this;
    const { channel } = virtualMachine.process;
    const conversation = ++this.#conversations;
    signal.throwIfAborted();
    virtualMachine.acquire();
    const release = virtualMachine.process.hold();
    const stopListening = onAbort(signal, () => channel.hangUp(conversation));
    try {
      let message = await channel.ask(conversation, Buffer.from(`${limits.maxPixels} ${page}`));
      while (message) {
        if (message.length > 0) yield message;
        const reply =
          message.length === 0 && (await abortable(reader.request(1), channel.signal))
            ? reader.take(INPUT_BYTES)
            : NO_BYTES;
        message = signal.aborted ? undefined : await channel.ask(conversation, reply);
      }
    } finally {
      stopListening();
      channel.hangUp(conversation);
      release();
      virtualMachine.release();
    }
  }
}

import { ignore } from '../src/async/promises.js';
import type { Batch, StoredFile } from './batch.js';
import { fileNameOf } from './store.js';

/** Any other, such as an SVG with its scripts, is stored as bytes that no browser will run. */
const PLAIN_IMAGES = ['jpeg', 'png', 'gif', 'webp', 'avif', 'heic', 'tiff', 'bmp'];

/** An upload's own bytes. They are held until its header has been accepted, and go at the store's pace from then on. */
export class Original {
  /** For the producer's `copyTo`. */
  readonly copy: WritableStream<Uint8Array>;
  readonly #queue = new TransformStream<Uint8Array, Uint8Array>();
  #isSaving = false;

  constructor() {
    const writer = this.#queue.writable.getWriter();
    this.copy = new WritableStream({
      write: (bytes) => (this.#isSaving ? writer.write(bytes) : void writer.write(bytes).catch(ignore)),
      close: () => writer.close(),
      abort: (reason) => writer.abort(reason),
    });
  }

  /** Its failure is the batch's too, so the promise may be left unheard. */
  save(batch: Batch, folder: string, format: string): Promise<StoredFile> {
    const [extension, mediaType] = PLAIN_IMAGES.includes(format)
      ? [format, `image/${format}`]
      : ['bin', 'application/octet-stream'];
    this.#isSaving = true;
    const saving = batch.save(folder + fileNameOf('original', extension), mediaType, this.#queue.readable.values());
    saving.catch(ignore);
    return saving;
  }
}

import { ColorModel } from '../pixels/color-model.js';
import { contains, describeRect, describeSize, type Rect, type Size } from '../pixels/geometry.js';
import { tightRows } from '../pixels/pixels.js';
import {
  type CompletionDetail,
  type ImageInfo,
  ImageStatus,
  type XImageConsumer,
  type XImageProducer,
} from './contracts.js';
import { corrupt, ImageError } from './errors.js';
import { completeInfo, type ImageEvent, pixelsEvent, warning } from './events.js';

/** Turns the calls of any producer, with any palette, masks and scan size, into events. */
export abstract class EventConsumer implements XImageConsumer {
  #canvas: Size | undefined;
  #model: ColorModel | undefined;
  #frames = 0;

  /** @internal `producer` comes with frames and warnings. A returned promise holds the producer back. */
  protected abstract onEvent(event: ImageEvent, producer?: XImageProducer): unknown;

  /** @internal */
  protected abstract onEnd(error: ImageError | undefined): unknown;

  init(width: number, height: number, info?: ImageInfo): unknown {
    this.#frames = 0;
    // The original producer reports a failure as init(0, 0) and then success.
    this.#canvas = width > 0 && height > 0 ? { width, height } : undefined;
    return this.#canvas && this.onEvent({ type: 'init', width, height, info: completeInfo(info) });
  }

  setColorModel(
    _bitCount: number,
    palette: Uint32Array,
    redMask: number,
    greenMask: number,
    blueMask: number,
    alphaMask: number,
  ): void {
    this.#model = new ColorModel(palette, [redMask, greenMask, blueMask, alphaMask]);
  }

  setPixelsByBytes(
    x: number,
    y: number,
    width: number,
    height: number,
    data: Uint8Array,
    offset: number,
    scanSize: number,
  ): unknown {
    return this.#setPixels({ x, y, width, height }, data, offset, scanSize);
  }

  setPixelsByLongs(
    x: number,
    y: number,
    width: number,
    height: number,
    data: Uint32Array,
    offset: number,
    scanSize: number,
  ): unknown {
    return this.#setPixels({ x, y, width, height }, data, offset, scanSize);
  }

  setPixelsByShorts(
    x: number,
    y: number,
    width: number,
    height: number,
    data: Uint16Array,
    offset: number,
    scanSize: number,
  ): unknown {
    const rect = { x, y, width, height };
    if (!this.#isDrawable(rect)) return;
    return this.onEvent(
      pixelsEvent({ ...rect, encoding: 'rgba16', data: checkedRows(data, offset, scanSize, width * 4, height) }),
    );
  }

  completePass(pass: number): unknown {
    return this.onEvent({ type: 'pass', pass });
  }

  complete(status: ImageStatus, producer?: XImageProducer, detail: CompletionDetail = {}): unknown {
    if (status === ImageStatus.IMAGESTATUS_SINGLEFRAMEDONE) {
      const frame = detail.frame ?? { index: this.#frames, duration: 0 };
      this.#frames++;
      return this.onEvent({ type: 'frame', ...frame }, producer);
    }
    for (const message of detail.warnings ?? []) this.onEvent(warning(message), producer);
    return this.onEnd(detail.error ?? this.#impliedError(status));
  }

  #impliedError(status: ImageStatus): ImageError | undefined {
    if (status === ImageStatus.IMAGESTATUS_ABORTED) return new ImageError('ABORTED', 'The producer aborted');
    if (status !== ImageStatus.IMAGESTATUS_STATICIMAGEDONE) {
      return new ImageError('SOURCE_FAILED', 'The producer failed');
    }
    return this.#canvas ? undefined : new ImageError('SOURCE_FAILED', 'The producer ended without an image');
  }

  #setPixels(rect: Rect, data: Uint8Array | Uint32Array, offset: number, scanSize: number): unknown {
    if (!this.#isDrawable(rect)) return;
    if (!this.#model) throw corrupt('Pixels came before setColorModel');
    return this.onEvent(
      pixelsEvent(this.#model.interpret(rect, checkedRows(data, offset, scanSize, rect.width, rect.height))),
    );
  }

  #isDrawable(rect: Rect): boolean {
    if (rect.width === 0 || rect.height === 0) return false;
    if (!this.#canvas) throw corrupt('Pixels came before init');
    if (contains(this.#canvas, rect)) return true;
    throw corrupt(`${describeRect(rect)} is not inside the ${describeSize(this.#canvas)} canvas`);
  }
}

/** `tightRows`, for a layout that a producer states. */
function checkedRows<T extends Uint8Array | Uint16Array | Uint32Array>(
  data: T,
  offset: number,
  stride: number,
  length: number,
  count: number,
): T {
  const lastRow = offset + (count - 1) * stride;
  if (!(Math.min(offset, lastRow) >= 0 && Math.max(offset, lastRow) + length <= data.length)) {
    throw corrupt(
      `An array of ${data.length} has no ${count} rows of ${length} at offset ${offset}, scan size ${stride}`,
    );
  }
  return tightRows(data, offset, stride, length, count);
}

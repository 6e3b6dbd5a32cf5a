import { type Rect, union } from '../pixels/geometry.js';
import { splitIntoBands } from '../pixels/pixels.js';
import type { RetainedPicture } from '../pixels/retained-picture.js';
import { type FrameEvent, type ImageEvent, type PassEvent, pixelsEvent } from '../protocol/events.js';
import { mergedDuration } from './durations.js';

/** What one viewer of a broadcast has yet to see. However much it misses, that is one area and one frame. */
export class Backlog {
  /** Events that go out as they are. */
  readonly ready: ImageEvent[] = [];
  #changed: Rect | undefined;
  /** Set while the picture stands at the end of a frame or a pass. */
  #boundary: FrameEvent | PassEvent | undefined;
  #duration: number | undefined;

  /** After a missed frame, the picture is worth sending only when it is a whole frame again. */
  get awaitsFrame(): boolean {
    return this.#duration !== undefined && !this.#boundary;
  }

  missPixels(rect: Rect): void {
    this.#changed = union(this.#changed, rect);
    this.#boundary = undefined;
  }

  missBoundary(event: FrameEvent | PassEvent): void {
    this.#boundary = event;
    if (event.type === 'frame') this.#duration = mergedDuration(this.#duration, event.duration);
  }

  /** Turns what was missed into ready events, from the picture as it is now. */
  catchUp(picture: RetainedPicture): void {
    const [changed, boundary] = [this.#changed, this.#boundary];
    this.#changed = this.#boundary = undefined;
    if (changed) for (const band of splitIntoBands(picture.snapshot(changed))) this.ready.push(pixelsEvent(band));
    if (boundary?.type === 'pass') this.ready.push(boundary);
    if (boundary?.type !== 'frame') return;
    this.ready.push({ ...boundary, duration: this.#duration ?? boundary.duration });
    this.#duration = undefined;
  }
}

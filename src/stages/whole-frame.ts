import type { Canvas } from '../pixels/canvas.js';
import type { FrameEvent, ImageEvent, WarningEvent } from '../protocol/events.js';

/** What came with a frame's pixels. */
export interface PaintedFrame {
  isPainted: boolean;
  /** Missing when the events have ended, as they do after a still. */
  frame?: FrameEvent;
  warnings: WarningEvent[];
}

/** Paints up to the end of the next frame, and leaves the rest of `events` to be iterated. Passes are dropped. */
export async function paintNextFrame(canvas: Canvas, events: AsyncIterator<ImageEvent>): Promise<PaintedFrame> {
  const painted: PaintedFrame = { isPainted: false, warnings: [] };
  for (let next = await events.next(); !next.done; next = await events.next()) {
    const event = next.value;
    if (event.type === 'frame') return { ...painted, frame: event };
    if (event.type === 'warning') painted.warnings.push(event);
    if (event.type === 'pixels') {
      canvas.paint(event);
      painted.isPainted = true;
    }
  }
  return painted;
}

import { ImageProducer, type ImageSource, observe, type RawImage, toRgba } from 'rasterflow';
import { filter, map, type Observable, scan, throttleTime } from 'rxjs';

const EMPTY: RawImage = { width: 0, height: 0, data: new Uint8Array(0) };

/** Small snapshots of an image while it loads: at most one each `intervalMs`, and always the last. */
export function previews(source: ImageSource, intervalMs: number): Observable<RawImage> {
  return observe(new ImageProducer(source, { fit: { width: 320, height: 320 } })).pipe(
    scan((canvas, event) => {
      if (event.type === 'init') {
        return { width: event.width, height: event.height, data: new Uint8Array(event.width * event.height * 4) };
      }
      if (event.type !== 'pixels') return canvas;
      const [rgba, length] = [toRgba(event), event.width * 4];
      for (let row = 0; row < event.height; row++) {
        canvas.data.set(
          rgba.subarray(row * length, (row + 1) * length),
          ((event.y + row) * canvas.width + event.x) * 4,
        );
      }
      return canvas;
    }, EMPTY),
    filter((_canvas, index) => index > 0),
    throttleTime(intervalMs, undefined, { leading: true, trailing: true }),
    map((canvas) => ({ ...canvas, data: canvas.data.slice() })),
  );
}

import { frames, ImageProducer, type ImageSource } from 'rasterflow';

/** The times, in ms, at which an animation cuts to another scene. It holds two small frames, however long it is. */
export async function* sceneCuts(source: ImageSource): AsyncGenerator<number> {
  const producer = new ImageProducer(source, { fit: { width: 64, height: 64 } });
  let time = 0;
  let before: Uint8Array | undefined;
  for await (const { data, duration } of frames(producer)) {
    const change = before?.reduce((sum, value, i) => sum + Math.abs(value - data[i]), 0) ?? 0;
    if (change / data.length > 30) yield time;
    time += duration;
    before = data;
  }
}

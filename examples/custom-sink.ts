import { events, ImageProducer, type Producer, resize, toRgba, writeImage } from 'rasterflow';

/** A sink: the mean brightness from 0 to 255, summed as the rows arrive. */
export async function brightness(producer: Producer): Promise<number> {
  let [sum, count] = [0, 0];
  for await (const event of events(producer.pipe(resize({ width: 100, height: 100, fit: 'inside' })))) {
    if (event.type === 'frame') break;
    if (event.type !== 'pixels') continue;
    const rgba = toRgba(event);
    for (let i = 0; i < rgba.length; i += 4) sum += (rgba[i] + rgba[i + 1] + rgba[i + 2]) / 3;
    count += rgba.length / 4;
  }
  return sum / count;
}

/** Sinks that start in the same tick share one decode. */
export async function convertAndMeasure(input: string, output: string): Promise<number> {
  const producer = new ImageProducer(input, { previews: false });
  const [level] = await Promise.all([brightness(producer), writeImage(producer, output)]);
  return level;
}

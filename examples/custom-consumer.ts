import { ImageProducer, type ImageSource, type Outcome, type XImageConsumer } from 'rasterflow';

/** A consumer is any object with the five methods. This one tells how much of the image has come. */
export function reportCoverage(source: ImageSource, report: (percent: number) => void): Promise<Outcome> {
  let area = 0;
  let painted = 0;
  function count(_x: number, _y: number, width: number, height: number): void {
    painted += width * height;
    report(Math.round((100 * painted) / area));
  }
  const consumer: XImageConsumer = {
    init(width, height) {
      area = width * height;
    },
    setColorModel() {},
    setPixelsByBytes: count,
    setPixelsByLongs: count,
    complete() {},
  };

  const producer = new ImageProducer(source, { previews: false });
  producer.addConsumer(consumer);
  return producer.startProduction();
}

import {
  type Frame,
  frames,
  fromEvents,
  type ImageEvent,
  ImageProducer,
  type ImageSource,
  takeFrames,
  writeImage,
} from 'rasterflow';

const COLUMNS = 4;
const TILES = 16;

/** Writes the first frames of an animation side by side. The rest of the source is not read. */
export async function writeContactSheet(source: ImageSource, path: string): Promise<void> {
  const tiles: Frame[] = [];
  const producer = new ImageProducer(source, { fit: { width: 160, height: 160 } });
  for await (const frame of frames(producer.pipe(takeFrames(TILES)))) tiles.push(frame);

  const [{ width, height, info }] = tiles;
  const sheet: ImageEvent[] = [
    {
      type: 'init',
      width: width * Math.min(COLUMNS, tiles.length),
      height: height * Math.ceil(tiles.length / COLUMNS),
      info: { ...info, colorType: 'rgb', hasAlpha: true, topDown: false, loop: undefined },
    },
  ];
  for (const { index, data } of tiles) {
    const [x, y] = [width * (index % COLUMNS), height * Math.floor(index / COLUMNS)];
    sheet.push({ type: 'pixels', x, y, width, height, encoding: 'rgba', data });
  }
  await writeImage(fromEvents(sheet), path);
}

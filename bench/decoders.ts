import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import type { ImageEvent } from 'rasterflow';
import sharp from 'sharp';

export type Source = string | Buffer | AsyncIterable<Uint8Array>;

/** What is made of the file: RGBA that is not kept, or one of the others. */
export type Result = 'pixels' | 'thumbnail' | 'channels' | 'bgra';

/** Calls `onPixels` whenever it has some before the end. */
export type Decoder = (source: Source, onPixels: () => void) => Promise<unknown>;

const THUMBNAIL = { width: 400, height: 400 };

async function wholeFile(source: Source): Promise<Buffer> {
  if (typeof source === 'string') return readFileSync(source);
  return Buffer.isBuffer(source) ? source : buffer(source);
}

/** Each loads its own library, so that a process holds only the one that it measures. */
export const DECODERS = {
  async rasterflow(result, path) {
    const { ColorSpaces, events, fromEvents, ImageProducer, readBitmap, readImage } = await import('rasterflow');
    if (result === 'channels') return (source) => readImage(new ImageProducer(source));
    if (result === 'bgra') {
      const rgba: ImageEvent[] = [];
      for await (const event of events(new ImageProducer(path))) rgba.push(event);
      return () => readBitmap(fromEvents(rgba), { colorSpace: ColorSpaces.bgra });
    }
    const fit = result === 'thumbnail' ? THUMBNAIL : undefined;
    return async (source, onPixels) => {
      for await (const event of events(new ImageProducer(source, { fit }))) if (event.type === 'pixels') onPixels();
    };
  },

  async sharp(result) {
    return async (source) => {
      const image = sharp(typeof source === 'string' ? source : await wholeFile(source), {
        autoOrient: true,
        animated: true,
      });
      if (result === 'thumbnail') image.resize({ ...THUMBNAIL, fit: 'inside' });
      return image.ensureAlpha().raw().toBuffer();
    };
  },

  async pngjs() {
    const { PNG } = await import('pngjs');
    return async (source) => PNG.sync.read(await wholeFile(source));
  },

  async 'jpeg-js'() {
    const { default: jpeg } = await import('jpeg-js');
    return async (source) => jpeg.decode(await wholeFile(source), { useTArray: true, maxMemoryUsageInMB: 4096 });
  },

  /** It gives each frame's patch in RGBA, and leaves the compositing to its caller. */
  async 'gifuct-js'() {
    const { decompressFrames, parseGIF } = await import('gifuct-js');
    return async (source) => decompressFrames(parseGIF(Uint8Array.from(await wholeFile(source)).buffer), true);
  },
} satisfies Record<string, (result: Result, path: string) => Promise<Decoder>>;

export type DecoderName = keyof typeof DECODERS;

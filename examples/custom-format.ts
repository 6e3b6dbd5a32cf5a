import { defaultFormats, type ImageFormat, type ImageInfo, ImageProducer, type ImageSource } from 'rasterflow';

const info: ImageInfo = {
  format: 'farbfeld',
  colorType: 'rgb',
  hasAlpha: true,
  bitDepth: 16,
  progressive: false,
  topDown: true,
  orientation: 1,
};

/** farbfeld is its name, a width and a height, and then big-endian 16-bit RGBA. */
const farbfeld: ImageFormat = {
  name: 'farbfeld',
  matches: (head) => new TextDecoder().decode(head).startsWith('farbfeld'),
  async *decode(reader) {
    const header = Buffer.from(await reader.read(16));
    const [width, height] = [header.readUInt32BE(8), header.readUInt32BE(12)];
    yield { type: 'init', width, height, info };
    for (let y = 0; y < height; y++) {
      const row = Buffer.from(await reader.read(width * 8));
      const data = Uint16Array.from({ length: width * 4 }, (_, i) => row.readUInt16BE(2 * i));
      yield { type: 'pixels', x: 0, y, width, height: 1, encoding: 'rgba16', data };
    }
  },
};

export function openWithFarbfeld(source: ImageSource): ImageProducer {
  return new ImageProducer(source, { formats: [...defaultFormats, farbfeld] });
}

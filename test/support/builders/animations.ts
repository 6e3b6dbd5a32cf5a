import sharp from 'sharp';
import { sharpPixels } from '../record.js';
import { gif, gifFrame } from './gif.js';
import { bytes, little, noise, uint16, uint32 } from './pictures.js';
import { chunk, IEND, imageData, png, pngStart } from './png.js';

// Each builder takes a canvas and frames, and gives the file and the frames' own pixels, for `composite`.

export const gifAnimation = async ({ width, height, frames, loop = 0 }) => ({
  file: gif({ width, height, frames, repeats: loop && loop - 1 }),
  layers: frames.map((frame) => ({ ...frame, blend: true, rgba: gifFrame(frame).rgba })),
});

export async function apngAnimation({ width, height, frames, loop = 0, hiddenDefault = true, ...format }) {
  const kind = { colorType: 6, ...format };
  const parts = [pngStart({ width, height, ...kind }), chunk('acTL', uint32(frames.length), uint32(loop))];
  if (hiddenDefault) parts.push(chunk('IDAT', imageData({ width, height, ...kind })));
  let sequence = 0;
  const layers = [];
  for (const frame of frames) {
    const { x = 0, y = 0, dispose = 'keep', blend = false, duration = 40 } = frame;
    const operations = [['keep', 'clear', 'restore'].indexOf(dispose), Number(blend)];
    parts.push(
      chunk(
        'fcTL',
        [sequence++, frame.width, frame.height, x, y].flatMap(uint32),
        uint16(duration),
        uint16(1000),
        operations,
      ),
    );
    const own = { ...frame, interlaced: false, transparent: false, ...kind };
    parts.push(
      sequence === 1 && !hiddenDefault
        ? chunk('IDAT', imageData(own))
        : chunk('fdAT', uint32(sequence++), imageData(own)),
    );
    layers.push({ ...frame, rgba: await sharpPixels(png(own)) });
  }
  return { file: Buffer.concat([...parts, IEND]), layers };
}

function riff(type, ...data) {
  const body = bytes(...data);
  return bytes(type, little(body.length, 4), body, Array(body.length & 1).fill(0));
}

/** Lossy frames with alpha, unless a frame is `transparent`, which here picks lossless. */
export async function webpAnimation({ width, height, frames, loop = 0 }) {
  const parts = [
    riff('VP8X', [0x12, 0, 0, 0], little(width - 1, 3), little(height - 1, 3)),
    riff('ANIM', [9, 9, 9, 255], little(loop, 2)),
  ];
  const layers = [];
  for (const frame of frames) {
    const [x, y] = [(frame.x ?? 0) & ~1, (frame.y ?? 0) & ~1];
    const raw = { width: frame.width, height: frame.height, channels: 4 };
    const still = await sharp(noise(raw.width * raw.height * 4, frame.seed), { raw })
      .webp({ lossless: frame.transparent === true, effort: 0 })
      .toBuffer();
    const dispose = frame.dispose === 'clear' ? 'clear' : 'keep';
    const fields = [x / 2, y / 2, raw.width - 1, raw.height - 1, frame.duration ?? 40].flatMap((value) =>
      little(value, 3),
    );
    parts.push(
      riff(
        'ANMF',
        fields,
        [(frame.blend ? 0 : 2) | Number(dispose === 'clear')],
        still.subarray(still.includes('VP8X') ? 30 : 12),
      ),
    );
    layers.push({ ...frame, x, y, dispose, rgba: await sharpPixels(still) });
  }
  return { file: riff('RIFF', 'WEBP', ...parts), layers };
}

/** The frames that a browser shows, pixel by pixel. */
export function composite(width, height, layers) {
  let canvas = Buffer.alloc(width * height * 4);
  return layers.map(({ x = 0, y = 0, width: layerWidth, rgba, blend, dispose }) => {
    const shown = Buffer.from(canvas);
    const cleared = Buffer.from(canvas);
    for (let i = 0; i < rgba.length / 4; i++) {
      const [column, row] = [x + (i % layerWidth), y + Math.floor(i / layerWidth)];
      if (column >= width || row >= height) continue;
      const at = (row * width + column) * 4;
      const [over, under] = [rgba[4 * i + 3] / 255, blend ? (canvas[at + 3] / 255) * (1 - rgba[4 * i + 3] / 255) : 0];
      for (let c = 0; c < 3; c++) {
        shown[at + c] = Math.round((rgba[4 * i + c] * over + canvas[at + c] * under) / (over + under));
      }
      shown[at + 3] = Math.round(255 * (over + under));
      cleared.fill(0, at, at + 4);
    }
    canvas = { restore: canvas, clear: cleared }[dispose] ?? shown;
    return shown;
  });
}

import sharp, { type Sharp } from 'sharp';
import { codecQueue } from '../../src/async/codec-queue.js';
import type { Library } from './library.js';
import { scenePixels } from './scene.js';
import { contentValidator } from './validators.js';

const STILL = { width: 1600, height: 1000 };
const FRAME = { width: 480, height: 300 };
const FRAMES = 24;

async function generate(): Promise<Map<string, Uint8Array>> {
  const [grainy, smooth] = [await scenePixels(STILL, 0, 5), await scenePixels(STILL)];
  const still = (pixels: Buffer): Sharp => sharp(pixels, { raw: { ...STILL, channels: 3 } });
  const frames: Buffer[] = [];
  for (let i = 0; i < FRAMES; i++) frames.push(await scenePixels(FRAME, i / FRAMES));
  const strip = sharp(Buffer.concat(frames), {
    raw: { ...FRAME, height: FRAME.height * FRAMES, pageHeight: FRAME.height, channels: 3 },
  });

  const samples = new Map<string, Uint8Array>();
  for (const [name, image] of Object.entries({
    'baseline.jpg': still(grainy).jpeg({ quality: 92 }),
    'progressive.jpg': still(grainy).jpeg({ quality: 92, progressive: true }),
    'interlaced.png': still(smooth).png({ progressive: true }),
    'animation.gif': strip.gif({ effort: 1, delay: Array(FRAMES).fill(80) }),
    'scan.tiff': still(smooth).tiff({ compression: 'deflate' }),
  })) {
    samples.set(name, await codecQueue.run(() => image.toBuffer()));
  }
  const [whole] = samples.values();
  return samples.set('cut short.jpg', whole.subarray(0, Math.floor(0.7 * whole.length)));
}

/** A picture in each way that it can arrive, generated on first use. */
export function openSamples(): Library {
  let samples: Promise<Map<string, Uint8Array>> | undefined;
  function load(): Promise<Map<string, Uint8Array>> {
    samples ??= generate();
    return samples;
  }
  return {
    isRemote: false,
    list: async () => Array.from(await load(), ([name, { length }]) => ({ name, bytes: length })),
    async find(name) {
      const source = (await load()).get(name);
      return source && { source, validator: contentValidator(source) };
    },
  };
}

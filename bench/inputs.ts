import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import sharp, { type Sharp } from 'sharp';
import { SENSOR_GRAIN, scenePixels } from '../server/libraries/scene.js';
import { profile, tiledHeic, turn } from '../test/support/builders/heic.js';

const FOLDER = 'build/bench-inputs';
const HEIC_TILE = 'test/support/heic/camera-tile.heic';
const FRAME = { width: 480, height: 360 };
/** Without noise a drawing would compress to almost nothing. */
const GRAIN = 5;

async function still(width: number, height: number, grain = GRAIN): Promise<Sharp> {
  return sharp(await scenePixels({ width, height }, 0, grain), { raw: { width, height, channels: 3 } });
}

/** A pan across the scene, so that every pixel changes in every frame. */
async function animation(count: number): Promise<Sharp> {
  const scene = await still(FRAME.width + count, FRAME.height);
  const frames: Buffer[] = [];
  for (let left = 0; left < count; left++) {
    frames.push(
      await scene
        .clone()
        .extract({ ...FRAME, left, top: 0 })
        .toBuffer(),
    );
  }
  return sharp(Buffer.concat(frames), {
    raw: { ...FRAME, height: FRAME.height * count, pageHeight: FRAME.height, channels: 3 },
  });
}

const photo = (): Promise<Sharp> => still(4000, 3000, SENSOR_GRAIN);

async function displayP3(): Promise<Buffer> {
  const tagged = await (await still(8, 8)).withIccProfile('p3').png().toBuffer();
  return (await sharp(tagged).metadata()).icc as Buffer;
}

const gif = async (count: number): Promise<Sharp> =>
  (await animation(count)).gif({ effort: 1, dither: 0, colours: 64, delay: 40 });

const RECIPES = {
  '12mp.jpg': async () => (await photo()).jpeg({ quality: 90 }),
  '12mp-p3.jpg': async () =>
    (await photo()).withMetadata({ orientation: 6 }).withIccProfile('p3').jpeg({ quality: 90 }),
  '12mp-progressive.jpg': async () => (await photo()).jpeg({ quality: 90, progressive: true }),
  '12mp.png': async () => (await still(4000, 3000)).png({ adaptiveFiltering: true, compressionLevel: 4 }),
  '12mp.webp': async () => (await still(4000, 3000)).webp({ effort: 1 }),
  '12mp.heic': async () => tiledHeic([readFileSync(HEIC_TILE)], 512, 4032, 3024, profile(await displayP3()), turn(3)),
  '120mp.jpg': async () => (await still(12_648, 9486)).jpeg({ quality: 85 }),
  '120mp.png': async () => (await still(12_648, 9486)).png({ adaptiveFiltering: true, compressionLevel: 1 }),
  'small.jpg': async () => (await still(320, 240)).jpeg(),
  'small.png': async () => (await still(320, 240)).png(),
  '60.gif': () => gif(60),
  '600.gif': () => gif(600),
  '60.webp': async () => (await animation(60)).webp({ effort: 1, delay: 40 }),
} satisfies Record<string, () => Promise<Sharp | Buffer>>;

export type InputName = keyof typeof RECIPES;

/** The path of an input, which is generated on first use. */
export async function inputPath(name: InputName): Promise<string> {
  const path = `${FOLDER}/${name}`;
  if (existsSync(path)) return path;
  mkdirSync(FOLDER, { recursive: true });
  const made = await RECIPES[name]();
  writeFileSync(`${path}.part`, Buffer.isBuffer(made) ? made : await made.toBuffer());
  renameSync(`${path}.part`, path);
  return path;
}

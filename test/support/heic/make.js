// Writes the HEIC files in this folder, from generated pictures: node test/support/heic/make.js
// It needs heif-enc with x265, which Debian has in libheif-examples. builders/heic.ts makes grids of them.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';

/** Red grows to the right, green downwards, and alpha falls to the right. */
const ramp = (x, y) => [x, y, 0.25, 1 - 0.75 * x];
const waves = (x, y) => [0.5 + 0.4 * Math.sin(9 * x), 0.3, 0.5 + 0.4 * Math.cos(7 * y), 1];
const grainy = (x, y, i) => waves(x, y).map((value) => value + 0.07 * Math.sin(i * i));
const premultiplied = (x, y) =>
  ramp(x, y).map((value, channel, [, , , alpha]) => (channel < 3 ? value * alpha : value));

const FILES = {
  ramp: { paint: ramp },
  waves: { paint: waves },
  gray: { paint: ramp, space: 'b-w' },
  alpha: { paint: ramp, alpha: true },
  odd: { paint: ramp, alpha: true, width: 75, height: 45 },
  premultiplied: { paint: premultiplied, alpha: true, flags: ['--premultiplied-alpha'] },
  '10-bit': { paint: ramp, space: 'rgb16', flags: ['-b', '10'] },
  '12-bit': { paint: ramp, space: 'rgb16', flags: ['-b', '12'] },
  'camera-tile': { paint: grainy, width: 512, height: 512, flags: ['-q', '42'] },
};

for (const [name, { paint, width = 64, height = 64, alpha, space = 'srgb', flags = [] }] of Object.entries(FILES)) {
  const pixels = Array.from({ length: width * height }, (_, i) =>
    paint((i % width) / width, Math.floor(i / width) / height, i),
  );
  const image = sharp(
    Uint8Array.from(pixels.flat(), (value) => Math.round(255 * value)),
    { raw: { width, height, channels: 4 } },
  );
  const [png, heic] = ['png', 'heic'].map((extension) => join(import.meta.dirname, `${name}.${extension}`));
  await (alpha ? image : image.removeAlpha()).toColourspace(space).toFile(png);
  execFileSync('heif-enc', ['-q', '80', ...flags, '-o', heic, png]);
  rmSync(png);
}

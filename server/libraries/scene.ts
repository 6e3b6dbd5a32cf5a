import sharp from 'sharp';
import type { Size } from '../../src/pixels/geometry.js';

/** With this much grain, a 12 MP JPEG has the 3 to 4 MB of a camera's. */
export const SENSOR_GRAIN = 13;

const RIDGES = ['#8a4f7d', '#5e3a73', '#3a2a5c', '#201b3f'];

/** A range of mountains across the 1600 by 1000 scene, down to the shore. */
function ridge(color: string, index: number): string {
  const points = Array.from({ length: 201 }, (_, i) => {
    const x = i * 8;
    const relief = [1, 2.3, 5.1, 11.7, 29].reduce(
      (sum, pace) => sum + Math.sin((x * pace) / 190 + index * 2.4 * pace) / pace,
      0,
    );
    return `${x},${(470 + index * 62 + relief * (52 - index * 9)).toFixed(1)}`;
  });
  return `<polygon fill="${color}" points="0,720 ${points.join(' ')} 1600,720"/>`;
}

/** A sunset over a lake. `phase`, from 0 to 1, moves the sun and the ripples round one loop. */
function sceneSvg({ width, height }: Size, phase = 0): string {
  const angle = 2 * Math.PI * phase;
  const [sunX, sunY] = [1010 + 260 * Math.sin(angle), 390 - 70 * Math.cos(angle)];
  const stars = Array.from(
    { length: 70 },
    (_, i) => `<circle cx="${(i * 613) % 1600}" cy="${(i * i * 37) % 230}" r="${1 + (i % 3) * 0.6}"/>`,
  );
  const ripples = Array.from({ length: 24 }, (_, i) => {
    const reach = 50 + i * 6 + 36 * Math.sin(i * 2.1 + 2 * angle);
    return `<rect x="${sunX - reach}" y="${728 + i * 11}" width="${2 * reach}" height="4" rx="2" opacity="${0.9 - i / 30}"/>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 1600 1000" preserveAspectRatio="xMidYMid slice">
    <linearGradient id="sky" x2="0" y2="1"><stop stop-color="#16204f"/><stop offset=".4" stop-color="#b4477c"/><stop offset=".75" stop-color="#ffab5e"/></linearGradient>
    <linearGradient id="lake" x2="0" y2="1"><stop stop-color="#e8785f"/><stop offset=".35" stop-color="#6d3a78"/><stop offset="1" stop-color="#121a42"/></linearGradient>
    <radialGradient id="sun"><stop offset=".3" stop-color="#fff6d2"/><stop offset=".32" stop-color="#ffd98a" stop-opacity=".6"/><stop offset="1" stop-color="#ffb35e" stop-opacity="0"/></radialGradient>
    <rect width="1600" height="720" fill="url(#sky)"/><g fill="#fff" opacity=".8">${stars.join('')}</g>
    <circle cx="${sunX}" cy="${sunY}" r="300" fill="url(#sun)"/>${RIDGES.map(ridge).join('')}
    <rect y="718" width="1600" height="282" fill="url(#lake)"/><g fill="#ffe2a3">${ripples.join('')}</g>
  </svg>`;
}

/** The scene as RGB bytes. `grain` adds noise of that amplitude, which makes its files as large as a photograph's. */
export async function scenePixels(size: Size, phase = 0, grain = 0): Promise<Buffer> {
  const pixels = await sharp(Buffer.from(sceneSvg(size, phase)), { limitInputPixels: false })
    .removeAlpha()
    .raw()
    .toBuffer();
  const clamped = new Uint8ClampedArray(pixels.buffer, pixels.byteOffset, pixels.length);
  for (let i = 0, seed = 1; grain > 0 && i < clamped.length; i += 3) {
    seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
    const noise = (seed / 2 ** 31) * grain;
    for (let channel = i; channel < i + 3; channel++) clamped[channel] += noise;
  }
  return pixels;
}

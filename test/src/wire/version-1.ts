import { ImageError } from 'rasterflow';

const ramp = (Kind, length, step) => Kind.from({ length }, (_, i) => i * step);
const info = {
  format: 'pinned',
  colorType: 'palette',
  hasAlpha: true,
  bitDepth: 16,
  progressive: true,
  topDown: false,
  orientation: 6,
  loop: 3,
  pages: 2,
};

/** What `version-1.rflw` holds: every kind of record, and every encoding both stored and deflated. */
export const EVENTS = [
  { type: 'init', width: 40, height: 30, info },
  ...[
    { x: 1, y: 2, width: 3, height: 2 },
    { x: 0, y: 0, width: 40, height: 30 },
  ].flatMap((rect) => {
    const area = rect.width * rect.height;
    return [
      {
        type: 'pixels',
        ...rect,
        encoding: 'indexed',
        data: ramp(Uint8Array, area, 64).map((i) => i >> 6),
        palette: ramp(Uint32Array, 4, 0x10203040),
      },
      { type: 'pixels', ...rect, encoding: 'rgba', data: ramp(Uint8Array, 4 * area, 3) },
      { type: 'pixels', ...rect, encoding: 'rgba16', data: ramp(Uint16Array, 4 * area, 259) },
    ];
  }),
  { type: 'pass', pass: 0 },
  { type: 'frame', index: 0, duration: 100 / 3 },
  { type: 'warning', message: 'Ein Pixel ist schöner' },
];

export const FAILURE = new ImageError('TRUNCATED', 'The recording stops here');

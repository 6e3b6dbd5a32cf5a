import { bytes, uint32 } from './pictures.js';

export const wireRecord = (tag, ...body) => bytes([tag], uint32(bytes(...body).length), ...body);
export const wire = (...records) => bytes('RFLW\x01', ...records);
export const wireInit = (width, height) =>
  wireRecord(1, uint32(width), uint32(height), uint32(0), uint32(0), [1, 2, 8, 1], 'raw');
export const wirePixels = ({ x = 0, y = 0, width = 1, height = 1, encoding = 1, packing = 0 }, data) =>
  wireRecord(3, ...[x, y, width, height].map(uint32), [encoding, packing], data);
export const WIRE_DONE = wireRecord(7);

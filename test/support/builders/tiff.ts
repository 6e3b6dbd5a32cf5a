import { bytes, uint16, uint32 } from './pictures.js';

/**
 * A big-endian TIFF of one strip, with its directory last. `tags` add or replace fields: numbers are stored as shorts
 * where they fit, and a buffer as undefined bytes. `pixel` gives the samples at each place.
 */
export function tiff({ width = 16, height = 12, pixel, bits = 8, tags = {}, next = 0, compress = (data) => data }) {
  const samples = Array.from({ length: width * height }, (_, i) => pixel(i % width, Math.floor(i / width)));
  const strip = compress(Buffer.from(bits === 16 ? samples.flat().flatMap(uint16) : samples.flat()));
  const channels = samples[0].length;
  const shape = { 256: [width], 257: [height], 258: Array(channels).fill(bits), 277: [channels] };
  const fields = { ...shape, 259: [1], 262: [2], 273: [8], 278: [height], 279: [strip.length], ...tags };
  const body = [strip];
  const end = () => body.reduce((sum, part) => sum + part.length, 8);
  const entries = Object.entries(fields).map(([tag, values]) => {
    const [type, data] = typed(values);
    const slot = data.length > 4 ? uint32(end()) : Buffer.concat([data], 4);
    if (data.length > 4) body.push(data);
    return bytes(uint16(tag), uint16(type), uint32(values.length), slot);
  });
  return Buffer.concat([
    bytes('MM\0*', uint32(end())),
    ...body,
    bytes(uint16(entries.length), ...entries, uint32(next)),
  ]);
}

function typed(values) {
  if (Buffer.isBuffer(values)) return [7, values];
  return values.every((value) => value <= 0xffff)
    ? [3, bytes(values.flatMap(uint16))]
    : [4, bytes(values.flatMap(uint32))];
}

/** LZW of nothing but literals, packed lowest bit first as before TIFF 6.0. */
export function oldStyleLzw(data) {
  const [CLEAR, END] = [256, 257];
  const codes = [...[...data].flatMap((byte, i) => (i % 200 === 0 ? [CLEAR, byte] : [byte])), END];
  const packed = Buffer.alloc(Math.ceil((codes.length * 9) / 8) + 1);
  codes.forEach((code, i) => {
    const at = (i * 9) >> 3;
    packed.writeUInt16LE(packed.readUInt16LE(at) | (code << ((i * 9) & 7)), at);
  });
  return packed;
}

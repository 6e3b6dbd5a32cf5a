/** The second byte of the markers (ITU-T T.81, table B.1). */
export const Marker = {
  TEM: 0x01,
  SOF0: 0xc0,
  SOF1: 0xc1,
  DHT: 0xc4,
  JPG: 0xc8,
  DAC: 0xcc,
  RST0: 0xd0,
  SOI: 0xd8,
  EOI: 0xd9,
  SOS: 0xda,
  DQT: 0xdb,
  DNL: 0xdc,
  DRI: 0xdd,
  APP0: 0xe0,
  APP1: 0xe1,
  APP2: 0xe2,
  APP13: 0xed,
  APP14: 0xee,
} as const;

export const START_OF_IMAGE = Uint8Array.of(0xff, Marker.SOI);
export const END_OF_IMAGE = Uint8Array.of(0xff, Marker.EOI);

export function isRestart(marker: number): boolean {
  return (marker & 0xf8) === Marker.RST0;
}

export function isFrameHeader(marker: number): boolean {
  return (marker & 0xf0) === Marker.SOF0 && marker !== Marker.DHT && marker !== Marker.JPG && marker !== Marker.DAC;
}

export function encodeSegment(marker: number, body: ArrayLike<number>): Uint8Array {
  const length = body.length + 2;
  const segment = new Uint8Array(length + 2);
  segment.set([0xff, marker, length >>> 8, length]);
  segment.set(body, 4);
  return segment;
}

export const XMP_PREFIX = 'http://ns.adobe.com/xap/1.0/\0';
export const LONGEST_SEGMENT_BODY = 0xffff - 2;

/** They count from RST0 to RST7, and start again. */
export const RESTART_MARKERS = 8;

import { bigEndian, concat, latin1 } from '../../../src/bytes/bytes.js';
import { type Box, encodeBox, encodeFullBox } from '../../../src/containers/boxes.js';

export const COLOR_ID = 1;
const ESSENTIAL = 0x80;
const ALPHA_TYPE = 'urn:mpeg:hevc:2015:auxid:1\0';

/** An HEVC picture, with the properties that its decoder needs. */
export interface CodedImage {
  properties: Box[];
  data: Uint8Array;
}

/** A HEIC of one image, with its alpha plane if it has one. Their numbers are 1 and 2. */
export function tileFile(color: CodedImage, alpha?: CodedImage): Uint8Array<ArrayBuffer> {
  const auxiliary = { type: 'auxC', body: concat([bigEndian(4, 0), latin1(ALPHA_TYPE)]) };
  const images = alpha ? [color, { ...alpha, properties: [...alpha.properties, auxiliary] }] : [color];
  const properties = images.flatMap((image) => image.properties);
  const infos = images.map((_, i) => encodeFullBox('infe', 2, bigEndian(2, i + 1, 0), latin1('hvc1\0')));
  const locations = images.flatMap(({ data }, i) => [
    bigEndian(2, i + 1, 1, 0, 1), // One extent, in the idat box.
    bigEndian(4, i && color.data.length, data.length),
  ]);
  const associations = images.flatMap(({ properties: own }, i) => [
    bigEndian(2, i + 1),
    Uint8Array.of(own.length, ...own.map((box) => (box.type === 'hvcC' ? ESSENTIAL : 0) + properties.indexOf(box) + 1)),
  ]);
  const meta = encodeFullBox(
    'meta',
    0,
    encodeFullBox('hdlr', 0, bigEndian(4, 0), latin1('pict'), new Uint8Array(13)),
    encodeFullBox('pitm', 0, bigEndian(2, COLOR_ID)),
    encodeFullBox('iinf', 0, bigEndian(2, images.length), ...infos),
    encodeFullBox('iloc', 1, bigEndian(2, 0x4400, images.length), ...locations),
    encodeFullBox('iref', 0, ...(alpha ? [encodeBox('auxl', bigEndian(2, 2, 1, 1))] : [])),
    encodeBox(
      'iprp',
      encodeBox('ipco', ...properties.map(({ type, body }) => encodeBox(type, body))),
      encodeFullBox('ipma', 0, bigEndian(4, images.length), ...associations),
    ),
    encodeBox('idat', ...images.map(({ data }) => data)),
  );
  return concat([encodeBox('ftyp', latin1('heic\0\0\0\0mif1heic')), meta]);
}

export * from './browser.js';
export { writePng } from './consumers/png-writer.js';
export { writeImage } from './consumers/write-image.js';
export type { ImageSource } from './producers/file-source.js';
export type { DecodeContext, ImageFormat } from './producers/format.js';
export { defaultFormats } from './producers/formats/index.js';
export { ImageProducer, type ImageProducerOptions } from './producers/image-producer.js';
export type { ByteReader } from './src/bytes/byte-reader.js';

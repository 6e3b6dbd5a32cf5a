// What a thread runs. The build bundles it into one string, so that an application's own bundle needs no file.

import { parentPort } from 'node:worker_threads';
import { recoding } from './consumers/encoders/jpeg/recoder.js';
import { gifPatching } from './consumers/encoders/patches/gif-patcher.js';
import { webpPatching } from './consumers/encoders/patches/webp-patcher.js';
import { indexing } from './consumers/encoders/png/indexer.js';
import { scanlineFiltering } from './consumers/encoders/png/scanlines.js';
import { frameDecoding } from './producers/formats/gif/frame-decoder.js';
import { tileDecoding } from './producers/formats/heic/tile-decoder.js';
import { jpegDecoding } from './producers/formats/jpeg/decoder/decoder.js';
import { rowDecoding } from './producers/formats/png/row-decoder.js';
import { rescaling } from './src/scaling/scaler.js';
import { Host } from './src/threads/host.js';
import { buffersIn, type Request } from './src/threads/messages.js';

const host = new Host([
  jpegDecoding,
  rowDecoding,
  frameDecoding,
  tileDecoding,
  rescaling,
  scanlineFiltering,
  indexing,
  recoding,
  gifPatching,
  webpPatching,
]);

parentPort?.on('message', (request: Request) => {
  const reply = host.answer(request);
  if (reply) parentPort?.postMessage(reply, buffersIn(reply));
});

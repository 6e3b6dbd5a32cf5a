// Decodes standard input or a file through one sink, and prints how that ended and what it cost.
import { createWriteStream, readFileSync } from 'node:fs';
import { devNull } from 'node:os';
import * as rasterflow from 'rasterflow';

const [path, sink, limits = '{}'] = process.argv.slice(2);
const drain = async (iterable) => {
  for await (const _ of iterable);
};
const all = (producer) => drain(rasterflow.events(producer));
const SINKS = {
  ...rasterflow,
  all,
  frames: (producer) => drain(rasterflow.frames(producer)),
  writePng: (producer) => rasterflow.writePng(producer, createWriteStream(devNull)),
  writeRaw: (producer) => rasterflow.writeRaw(producer, createWriteStream(devNull)),
  share: (producer) => all(rasterflow.share(producer)),
  play: (producer) => all(rasterflow.play(producer)),
  flatten: (producer) => rasterflow.readImage(producer.pipe(rasterflow.flatten('#fff'))),
};

const producer = new rasterflow.ImageProducer(path === '-' ? process.stdin : path, { limits: JSON.parse(limits) });
const { code, message } = await SINKS[sink](producer).then(
  () => ({}),
  (error) => error,
);
const peakMb = /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] / 1024;
console.log(JSON.stringify({ code, message, peakMb }));

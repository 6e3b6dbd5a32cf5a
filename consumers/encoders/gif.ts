// Section numbers are those of the GIF89a specification.

import { concat, latin1, littleEndian, NO_BYTES } from '../../src/bytes/bytes.js';
import { Block, Extension, HAS_COLOR_TABLE, LOOP_APPLICATION } from '../../src/containers/gif.js';
import { paintAll } from '../../src/pixels/canvas.js';
import { areaOf } from '../../src/pixels/geometry.js';
import { threads } from '../../src/threads/pool.js';
import { ONE_PIXEL } from './changes.js';
import type { Encoder, Part, Subject } from './encoder.js';
import { warnOfMetadata } from './metadata/gif.js';
import type { Moment } from './moments.js';
import { type GifPatch, gifPatching } from './patches/gif-patcher.js';
import { finish, given, inBytes, load } from './sharp.js';

const LONGEST_SUB_BLOCK = 255;
const Disposal = { keep: 1, clear: 2 } as const;

export const gifEncoder: Encoder = {
  name: 'gif',
  extensions: ['.gif'],
  maxSide: 65_535,
  efforts: [1, 10],
  async *encodeStill(subject, rows) {
    warnOfMetadata(subject);
    const image = load(inBytes(await paintAll(subject.init, rows)));
    yield await finish(image.gif(given(subject.options, 'effort', 'progressive')), subject);
  },
  animation: { clock: { tick: 10, shortest: 20, longest: 655_350 }, encode },
};

async function* encode(subject: Subject, moments: AsyncIterable<Moment>): AsyncGenerator<Part> {
  const { init } = subject;
  const patcher = await threads.open(gifPatching, [init], { pixels: areaOf(init), isAnimated: true });
  try {
    const screen = [littleEndian(2, init.width, init.height), Uint8Array.of(0x70, 0, 0)];
    yield concat([latin1('GIF89a'), ...screen, loopBlock(init.info.loop ?? 1)]);
    for await (const { canvas, dirty = ONE_PIXEL, duration } of moments) {
      const patch = await patcher.call('next', canvas.view(dirty), duration);
      if (patch) yield blocksOf(patch);
    }
    const last = await patcher.call('release');
    if (last) yield blocksOf(last);
  } finally {
    patcher.close();
  }
  warnOfMetadata(subject);
  yield Uint8Array.of(Block.trailer);
}

/** A stored count n means n + 1 plays, and one play is the default. */
function loopBlock(plays: number): Uint8Array {
  if (plays === 1) return NO_BYTES;
  const name = [
    Uint8Array.of(Block.extension, Extension.application, LOOP_APPLICATION.length),
    latin1(LOOP_APPLICATION),
  ];
  return concat([
    ...name,
    Uint8Array.of(3, 1),
    littleEndian(2, Math.min(Math.max(0, plays - 1), 0xffff)),
    Uint8Array.of(0),
  ]);
}

/** The graphic control (§23), the image descriptor (§20), the local colour table (§21) and the data (§22). */
function blocksOf({ rect, duration, clears, colors, transparentIndex, minCodeSize, codes }: GifPatch): Uint8Array {
  const control = (Disposal[clears ? 'clear' : 'keep'] << 2) | Number(transparentIndex !== undefined);
  const parts = [
    Uint8Array.of(Block.extension, Extension.graphicControl, 4, control),
    littleEndian(2, duration / 10),
    Uint8Array.of(transparentIndex ?? 0, 0, Block.image),
    littleEndian(2, rect.x, rect.y, rect.width, rect.height),
    Uint8Array.of(HAS_COLOR_TABLE | (Math.log2(colors.length / 3) - 1)),
    colors,
    Uint8Array.of(minCodeSize),
  ];
  for (let at = 0; at < codes.length; at += LONGEST_SUB_BLOCK) {
    const subBlock = codes.subarray(at, at + LONGEST_SUB_BLOCK);
    parts.push(Uint8Array.of(subBlock.length), subBlock);
  }
  return concat([...parts, Uint8Array.of(0)]);
}

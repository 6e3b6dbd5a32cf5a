// Section numbers are those of the GIF89a specification.

import { mapAhead } from '../../../src/async/map-ahead.js';
import { concat, latin1, littleEndian, NO_BYTES } from '../../../src/bytes/bytes.js';
import { Block, colorTableBytes, Extension, HAS_COLOR_TABLE, LOOP_APPLICATION } from '../../../src/containers/gif.js';
import { paintAll } from '../../../src/pixels/canvas.js';
import { isOpaque } from '../../../src/pixels/inspect.js';
import type { Encoder, Part, Subject } from '../encoder.js';
import { warnOfMetadata } from '../metadata/gif.js';
import type { Moment } from '../moments.js';
import { ENCODES_IN_FLIGHT, finish, given, inBytes, load } from '../sharp.js';
import type { Patch } from './patches.js';
import { padded, patchesOf } from './patches.js';

const SCREEN_BYTES = 13;
const DESCRIPTOR_BYTES = 10;
/** sharp's default of 7 takes three to five times as long for each frame, and saves about 1 % of the bytes. */
const FRAME_EFFORT = 4;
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

/** sharp gives each patch a palette and LZW codes, as a still, and the blocks around them are written here. */
async function* encode(subject: Subject, moments: AsyncIterable<Moment>): AsyncGenerator<Part> {
  const { width, height, info } = subject.init;
  yield concat([
    latin1('GIF89a'),
    littleEndian(2, width, height),
    Uint8Array.of(0x70, 0, 0),
    loopBlock(info.loop ?? 1),
  ]);
  yield* mapAhead(patchesOf(subject.init, moments), ENCODES_IN_FLIGHT, (patch) => encodePatch(patch, subject));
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

async function encodePatch({ pixels, duration, clears }: Patch, subject: Subject): Promise<Uint8Array> {
  const { x, y, width, height } = pixels;
  // libvips clears to transparent only after a frame that has a transparent index. A spare row, which decoders never
  // reach, makes sure of one.
  const input = clears && isOpaque(pixels) ? padded(pixels, { x, y, width, height: height + 1 }) : pixels;
  const { flags, palette, transparentIndex, data } = parseStill(
    await finish(load(input).gif({ effort: subject.options.effort ?? FRAME_EFFORT }), subject),
  );
  const control = (Disposal[clears ? 'clear' : 'keep'] << 2) | Number(transparentIndex !== undefined);
  return concat([
    Uint8Array.of(Block.extension, Extension.graphicControl, 4, control),
    littleEndian(2, duration / 10),
    Uint8Array.of(transparentIndex ?? 0, 0, Block.image),
    littleEndian(2, x, y, width, height),
    Uint8Array.of(HAS_COLOR_TABLE | (flags & 7)),
    palette,
    data,
  ]);
}

interface Still {
  /** Those that give the palette's size. */
  flags: number;
  palette: Uint8Array;
  transparentIndex: number | undefined;
  /** The code size and the sub-blocks (§22). */
  data: Uint8Array;
}

function parseStill(file: Uint8Array): Still {
  const transparent: number[] = [];
  let at = SCREEN_BYTES + colorTableBytes(file[10]);
  while (file[at] === Block.extension) {
    if (file[at + 1] === Extension.graphicControl && file[at + 3] & 1) transparent.push(file[at + 6]);
    for (at += 2; file[at] > 0; ) at += file[at] + 1;
    at++;
  }
  const own = file[at + DESCRIPTOR_BYTES - 1];
  const [flags, paletteAt] = own & HAS_COLOR_TABLE ? [own, at + DESCRIPTOR_BYTES] : [file[10], SCREEN_BYTES];
  return {
    flags,
    palette: file.subarray(paletteAt, paletteAt + colorTableBytes(flags)),
    transparentIndex: transparent[0],
    data: file.subarray(at + DESCRIPTOR_BYTES + colorTableBytes(own), -1),
  };
}

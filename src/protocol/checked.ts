import { contains, describeRect, describeSize } from '../pixels/geometry.js';
import { samplesPerPixel, withCoveringPalette } from '../pixels/pixels.js';
import { corrupt } from './errors.js';
import { completeInfo, type ImageEvent, type InitEvent, type PixelsEvent } from './events.js';
import { enforce, type Limits } from './limits.js';

const ENCODINGS = ['indexed', 'rgba', 'rgba16'];
const BODY_EVENTS = ['pixels', 'pass', 'frame'];

/** Holds events from a format, a wire or a caller to the protocol's order, the canvas and the limits. */
export async function* checked(events: AsyncIterable<ImageEvent>, limits: Limits): AsyncGenerator<ImageEvent> {
  let init: InitEvent | undefined;
  let frames = 0;
  let painted = 0;
  for await (const event of events) {
    if (event.type === 'warning') {
      yield event;
    } else if (event.type === 'init') {
      if (init) throw corrupt('init came twice');
      init = checkHeader(event, limits);
      yield init;
    } else {
      if (!BODY_EVENTS.includes(event.type)) throw corrupt(`There is no event of the type ${event.type}`);
      if (!init) throw corrupt(`A ${event.type} event came before init`);
      if (event.type === 'frame' && !(event.duration >= 0 && event.index >= 0)) {
        throw corrupt(`Frame ${event.index} lasts ${event.duration} ms`);
      }
      const area = init.width * init.height;
      if (event.type === 'pixels') painted += event.width * event.height;
      if (event.type === 'frame' || frames > 0) enforce(limits, 'maxFrames', frames + 1);
      enforce(limits, 'maxTotalPixels', (frames + 1) * area);
      if (event.type === 'frame') frames++;
      yield event.type === 'pixels' ? checkPixels(event, init, painted) : event;
    }
  }
  if (!init) throw corrupt('The image ended before init');
  if (init.info.topDown && painted < init.width * init.height) {
    throw corrupt('A topDown image ended before its last row');
  }
}

export function checkHeader(init: InitEvent, limits: Limits): InitEvent {
  if (![init.width, init.height].every((side) => Number.isInteger(side) && side > 0)) {
    throw corrupt(`The image's size is ${describeSize(init)}`);
  }
  enforce(limits, 'maxPixels', init.width * init.height);
  return { ...init, info: completeInfo(init.info) };
}

function checkPixels(event: PixelsEvent, init: InitEvent, painted: number): PixelsEvent {
  const { y, width, height, data } = event;
  if (!contains(init, event)) throw corrupt(`${describeRect(event)} is not inside the ${describeSize(init)} canvas`);
  if (init.info.topDown && (width !== init.width || (y + height) * width !== painted)) {
    throw corrupt(`${describeRect(event)} is out of order in a topDown image`);
  }
  if (!ENCODINGS.includes(event.encoding)) throw corrupt(`There is no encoding ${event.encoding}`);
  if (event.encoding === 'indexed' && !(event.palette instanceof Uint32Array)) {
    throw corrupt('Indexed pixels need a Uint32Array as their palette');
  }
  const sampleSize = event.encoding === 'rgba16' ? 2 : 1;
  if (data.length !== width * height * samplesPerPixel(event) || data.BYTES_PER_ELEMENT !== sampleSize) {
    throw corrupt(`The data does not match ${describeRect(event)} in ${event.encoding}`);
  }
  return withCoveringPalette(event);
}

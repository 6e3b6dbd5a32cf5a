import { timeSliced } from '../src/async/time-slice.js';
import type { SourceReader } from '../src/bytes/source-reader.js';
import { type Turn, turnFor } from '../src/pixels/orientation.js';
import { checked, checkHeader } from '../src/protocol/checked.js';
import { toImageError } from '../src/protocol/errors.js';
import type { ImageEvent, InitEvent } from '../src/protocol/events.js';
import { enforce, type Limits } from '../src/protocol/limits.js';
import { scaled } from '../src/stages/scaled.js';
import { turned } from '../src/stages/turned.js';
import { detectFormat } from './detect.js';
import { type FitPlan, type FitSettings, planFit } from './fit.js';
import type { DecodeContext, ImageFormat } from './format.js';
import { checkPage } from './formats/pages.js';

export interface DecodeSettings extends FitSettings {
  formats: readonly ImageFormat[];
  limits: Limits;
  autoOrient: boolean;
  previews: boolean;
  page: number;
}

/** From bytes to the events that consumers get: the format, the checks, the fit, the orientation. */
export function decode(reader: SourceReader, settings: DecodeSettings, signal: AbortSignal): AsyncIterable<ImageEvent> {
  const { formats, limits, autoOrient, previews, page } = settings;
  const turnOf = ({ info }: InitEvent): Turn => turnFor(autoOrient ? info.orientation : 1);
  let plan: Promise<FitPlan | undefined> | undefined;
  const fitOf = (init: InitEvent): Promise<FitPlan | undefined> => {
    plan ??= planFit(checkHeader(init, limits), turnOf(init), settings);
    return plan;
  };
  let metadataBytes = 0;
  const context: DecodeContext = {
    signal,
    limits,
    page,
    autoOrient,
    previews,
    fitOf,
    countMetadata(bytes) {
      metadataBytes += bytes;
      enforce(limits, 'maxMetadataBytes', metadataBytes);
    },
  };
  const stored = checked(readFile(reader, formats, context), limits);
  const fitted =
    settings.fit || settings.chooser ? scaled(stored, async (init) => (await fitOf(init))?.scaling) : stored;
  return timeSliced(turned(fitted, turnOf));
}

async function* readFile(
  reader: SourceReader,
  formats: readonly ImageFormat[],
  context: DecodeContext,
): AsyncGenerator<ImageEvent> {
  const format = await detectFormat(reader, formats);
  try {
    for await (const event of format.decode(reader, context)) {
      if (event.type === 'init') checkPage(context.page, event.info.pages ?? 1);
      yield event;
      if (event.type === 'init') reader.startReadingAhead();
    }
  } catch (error) {
    throw toImageError(error, 'CORRUPT', `The ${format.name} file could not be read`);
  }
  yield* reader.finish();
}

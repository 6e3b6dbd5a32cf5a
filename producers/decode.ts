import { timeSliced } from '../src/async/time-slice.js';
import type { SourceReader } from '../src/bytes/source-reader.js';
import { sameSize } from '../src/pixels/geometry.js';
import { type Turn, turnFor } from '../src/pixels/orientation.js';
import { checked, checkHeader } from '../src/protocol/checked.js';
import { toImageError } from '../src/protocol/errors.js';
import type { ImageEvent, InitEvent } from '../src/protocol/events.js';
import { enforce } from '../src/protocol/limits.js';
import type { MetadataNotes } from '../src/protocol/metadata.js';
import type { ProductionControl } from '../src/protocol/production.js';
import { resized } from '../src/stages/resized.js';
import { scaled } from '../src/stages/scaled.js';
import { turned } from '../src/stages/turned.js';
import { detectFormat } from './detect.js';
import { type FitPlan, type FitSettings, fitTargetOf, planFit } from './fit.js';
import type { DecodeContext, FitOf, ImageFormat } from './format.js';
import { reductionOf } from './format.js';
import { checkPage } from './formats/pages.js';

export interface DecodeSettings extends FitSettings {
  formats: readonly ImageFormat[];
  autoOrient: boolean;
  previews: boolean;
  page: number;
  metadata?: MetadataNotes;
}

/** From bytes to the events that consumers get: the format, the checks, the reduction, the turn, the shape. */
export function decode(
  reader: SourceReader,
  settings: DecodeSettings,
  production: ProductionControl,
): AsyncIterable<ImageEvent> {
  const { formats, limits, autoOrient, page } = settings;
  const turnOf = ({ info }: InitEvent): Turn => turnFor(autoOrient ? info.orientation : 1);
  let plan: FitPlan | undefined;
  const fitOf: FitOf = async (init, anySize) => {
    const header = checkHeader(init, limits);
    checkPage(page, header.info.pages ?? 1);
    plan ??= await planFit(header, turnOf(header), settings, production);
    return plan.reduction && (anySize ? plan.reduction : fitTargetOf(header, plan.reduction));
  };
  let metadataBytes = 0;
  const context: DecodeContext = {
    signal: production.signal,
    limits,
    page,
    autoOrient,
    metadata: settings.metadata,
    get previews() {
      return settings.previews && (plan?.previews ?? true);
    },
    fitOf: fitOf as DecodeContext['fitOf'],
    countMetadata(bytes) {
      metadataBytes += bytes;
      enforce(limits, 'maxMetadataBytes', metadataBytes);
    },
  };
  const stored = checked(readFile(reader, formats, context), limits);
  const reduced = scaled(stored, async (init) => {
    const scaling = (await reductionOf(context, init))?.scaling;
    return scaling && !sameSize(scaling, init) ? scaling : undefined;
  });
  const upright = turned(reduced, turnOf);
  return timeSliced(settings.fit || settings.chooser ? resized(upright, () => plan?.placement) : upright);
}

async function* readFile(
  reader: SourceReader,
  formats: readonly ImageFormat[],
  context: DecodeContext,
): AsyncGenerator<ImageEvent> {
  const format = await detectFormat(reader, formats);
  try {
    for await (const event of format.decode(reader, context)) {
      yield event;
      if (event.type === 'init') reader.startReadingAhead();
    }
  } catch (error) {
    throw toImageError(error, 'CORRUPT', `The ${format.name} file could not be read`);
  }
  yield* reader.finish();
}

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
import { type FAIL_ON, refusingWarnings, salvaged } from '../src/stages/fail-on.js';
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
  failOn: (typeof FAIL_ON)[number];
  jpegDecoder: DecodeContext['jpegDecoder'];
  metadata?: MetadataNotes;
}

/** From bytes to the events that consumers get: the format, the checks, the reduction, the turn, the shape. */
export function decode(
  reader: SourceReader,
  settings: DecodeSettings,
  production: ProductionControl,
): AsyncIterable<ImageEvent> {
  const { formats, limits, autoOrient, page, failOn } = settings;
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
    jpegDecoder: settings.jpegDecoder,
    metadata: settings.metadata,
    get previews() {
      // A preview is all that can be saved of a cut progressive file.
      return settings.previews && (plan?.previews !== false || failOn === 'none');
    },
    fitOf: fitOf as DecodeContext['fitOf'],
    countMetadata(bytes) {
      metadataBytes += bytes;
      enforce(limits, 'maxMetadataBytes', metadataBytes);
    },
  };
  const stored = checked(readSource(reader, readFile(reader, formats, context), failOn), limits);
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
}

/** The file's events, and then the source to its end, with the tolerance that `failOn` names. */
function readSource(
  reader: SourceReader,
  file: AsyncIterable<ImageEvent>,
  failOn: DecodeSettings['failOn'],
): AsyncIterable<ImageEvent> {
  async function* all(): AsyncGenerator<ImageEvent> {
    yield* failOn === 'none' ? salvaged(file) : file;
    yield* reader.finish();
  }
  return failOn === 'warning' ? refusingWarnings(all()) : all();
}

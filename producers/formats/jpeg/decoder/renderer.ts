import { sameSize } from '../../../../src/pixels/geometry.js';
import { GRAY_8 } from '../../../../src/pixels/gray.js';
import { copyOf, type Pixels } from '../../../../src/pixels/pixels.js';
import type { Workspace } from '../../../../src/wasm/kernel.js';
import { convert } from '../../conversion.js';
import type { Api } from '../kernel/index.generated.js';
import type { Finish, Plan } from '../plan.js';
import type { Coefficients } from './coefficients.js';
import { Downscaler } from './downscaler.js';
import { Plane, type RowMaker } from './plane.js';
import { Upsampler } from './upsampler.js';

/** From coefficients to bands of pixels: the inverse DCT, the change of size, and colour. */
export class Renderer {
  readonly #space: Workspace<Api>;
  readonly #plan: Plan;
  readonly #finish: Finish;
  readonly #stores: Coefficients[];
  readonly #planes: Plane[];
  readonly #maker: RowMaker;
  readonly #rowBytes: number;
  readonly #bandRows: number;
  readonly #at: Record<'opaqueRow' | 'band', number>;
  /** The rows of MCUs that have been rendered. */
  #mcuRows = 0;
  /** The rows in the band. */
  #top = 0;
  #bottom = 0;

  constructor(space: Workspace<Api>, plan: Plan, finish: Finish, stores: Coefficients[]) {
    const { size, components } = plan;
    this.#space = space;
    this.#plan = plan;
    this.#finish = finish;
    this.#stores = stores;
    this.#planes = components.map((component) => new Plane(plan, component));
    this.#maker = new (sameSize(size, plan.stored) ? Upsampler : Downscaler)(space, plan, this.#planes);
    this.#rowBytes = size.width * (components.length === 1 ? 1 : 4);
    this.#bandRows = Math.min(size.height, Math.max(1, Math.floor(finish.bandPixels / size.width)));
    this.#at = {
      opaqueRow: space.store(new Uint8Array(size.width).fill(0xff)),
      band: space.allocate(this.#bandRows * this.#rowBytes + 32),
    };
  }

  /** Goes on until `end` rows of MCUs are rendered, and yields each band that fills up. */
  *renderTo(end: number): Generator<Pixels> {
    while (this.#mcuRows < end) {
      for (let i = 0; i < this.#stores.length; i++) this.#stores[i].transform(this.#mcuRows, this.#planes[i]);
      yield* this.#addRows(this.#maker.rowsFrom(++this.#mcuRows, false));
    }
  }

  /** The last rows that can be made when no more MCUs will come. */
  *salvage(): Generator<Pixels> {
    yield* this.#addRows(this.#maker.rowsFrom(this.#mcuRows, true));
    yield* this.flush();
  }

  /** The rows that no band has had yet. */
  *flush(): Generator<Pixels> {
    const rect = { x: 0, y: this.#top, width: this.#plan.size.width, height: this.#bottom - this.#top };
    if (rect.height === 0) return;
    this.#top = this.#bottom;
    const data = copyOf(this.#space.view(this.#at.band, rect.height * this.#rowBytes));
    if (this.#finish.conversion) convert(data, this.#finish.conversion);
    yield this.#planes.length === 1
      ? { ...rect, encoding: 'indexed', data, palette: GRAY_8 }
      : { ...rect, encoding: 'rgba', data };
  }

  rewind(): void {
    this.#mcuRows = this.#top = this.#bottom = 0;
  }

  *#addRows(end: number): Generator<Pixels> {
    while (this.#bottom < end) {
      this.#addRow();
      if (this.#bottom - this.#top === this.#bandRows) yield* this.flush();
    }
  }

  #addRow(): void {
    const { api, bytes } = this.#space;
    const { width } = this.#plan.size;
    const to = this.#at.band + (this.#bottom - this.#top) * this.#rowBytes;
    const samples = this.#maker.samplesOf(this.#bottom++);
    const [first, second, third, fourth = this.#at.opaqueRow] = samples;
    if (samples.length === 1) bytes.copyWithin(to, first, first + width);
    else if (this.#plan.hasChroma) api.toRgb(first, second, third, fourth, width, to);
    else api.interleave(first, second, third, fourth, width, to);
  }
}

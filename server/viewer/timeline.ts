import type { ImageEvent } from '../../browser.js';
import { create, element } from './element.js';

const MAX_ROWS = 500;
const METHODS = { indexed: 'setPixelsByBytes', rgba: 'setPixelsByLongs', rgba16: 'setPixelsByShorts' };

/** The calls of one image, with their times from the request. */
export class Timeline {
  readonly #start = performance.now();
  readonly #calls = element('calls');
  readonly #track = element('track');
  #painted = false;

  constructor() {
    for (const part of [this.#calls, this.#track]) part.replaceChildren();
    for (const id of ['first', 'last']) element(id).textContent = '–';
  }

  add(event: ImageEvent): void {
    const time = this.#row(event.type, ...describe(event));
    if (event.type !== 'pixels') return;
    if (!this.#painted) element('first').textContent = time;
    element('last').textContent = time;
    this.#painted = true;
  }

  end(errorCode?: string): void {
    this.#row(errorCode ? 'error' : 'done', 'complete', errorCode ?? 'done');
  }

  #row(kind: string, method: string, detail: string): string {
    const elapsed = performance.now() - this.#start;
    const time = `${Math.round(elapsed)} ms`;
    const tick = create('i', kind);
    tick.style.setProperty('--at', String(elapsed));
    this.#track.style.setProperty('--span', String(elapsed));
    this.#track.append(tick);
    this.#calls.append(create('li', kind, ...[time, method, detail].map((text) => create('span', '', text))));
    // The first row, which is init, stays.
    if (this.#calls.children.length > MAX_ROWS) {
      for (const list of [this.#calls, this.#track]) list.children[1].remove();
    }
    requestAnimationFrame(() => this.#calls.scrollTo(0, this.#calls.scrollHeight));
    return time;
  }
}

function describe(event: ImageEvent): [method: string, detail: string] {
  switch (event.type) {
    case 'init':
      return ['init', `${event.info.format} ${event.width}×${event.height}`];
    case 'pixels':
      return [METHODS[event.encoding], `${event.width}×${event.height} at ${event.x},${event.y}`];
    case 'pass':
      return ['completePass', `pass ${event.pass}`];
    case 'frame':
      return ['complete', `frame ${event.index}, ${event.duration} ms`];
    case 'warning':
      return ['warning', event.message];
  }
}

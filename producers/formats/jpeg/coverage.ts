import type { Frame, Scan } from './header.js';
import { BLOCK_SIZE } from './huffman.js';

const NOT_SENT = 0xff;

/** Which coefficients the scans so far have carried (§G.1.1). */
export class Coverage {
  readonly #progressive: boolean;
  /** For each component, how many low bits each coefficient still lacks. */
  readonly #bitsLeft: Map<number, Uint8Array>;

  constructor({ progressive, components }: Frame) {
    this.#progressive = progressive;
    this.#bitsLeft = new Map(components.map(({ id }) => [id, new Uint8Array(BLOCK_SIZE).fill(NOT_SENT)]));
  }

  add({ components, firstCoefficient, lastCoefficient, bitsLeft }: Scan): void {
    for (const { id } of components) {
      if (this.#progressive) this.#bitsLeft.get(id)?.fill(bitsLeft, firstCoefficient, lastCoefficient + 1);
      else this.#bitsLeft.get(id)?.fill(0);
    }
  }

  /** Whether every block has a colour. */
  get hasNoHoles(): boolean {
    return [...this.#bitsLeft.values()].every(([dc]) => dc !== NOT_SENT);
  }

  get complete(): boolean {
    return [...this.#bitsLeft.values()].every((coefficients) => coefficients.every((bits) => bits === 0));
  }
}

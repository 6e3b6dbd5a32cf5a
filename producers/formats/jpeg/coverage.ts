import type { Frame, Scan } from './header.js';
import { COEFFICIENTS } from './tables.js';

const NOT_SENT = 0xff;
const MOST_BITS_LEFT = 13;

/** Which coefficients the scans so far have carried (§G.1.1). */
export class Coverage {
  readonly #progressive: boolean;
  /** For each component, how many low bits each coefficient still lacks. */
  readonly #bitsLeft: Map<number, Uint8Array>;

  constructor({ progressive, components }: Frame) {
    this.#progressive = progressive;
    this.#bitsLeft = new Map(components.map(({ id }) => [id, new Uint8Array(COEFFICIENTS).fill(NOT_SENT)]));
  }

  /** Whether a progressive scan may come next (§G.1.1.1). */
  allows({ components, firstCoefficient: first, lastCoefficient: last, bitsBefore, bitsLeft }: Scan): boolean {
    const isBand = first === 0 ? last === 0 : first <= last && last < COEFFICIENTS && components.length === 1;
    const isNextBit = bitsBefore === 0 ? bitsLeft <= MOST_BITS_LEFT : bitsLeft === bitsBefore - 1;
    const follows = (lacking: Uint8Array | undefined): boolean =>
      lacking !== undefined &&
      (first === 0 || lacking[0] !== NOT_SENT) &&
      lacking.subarray(first, last + 1).every((bits) => bits === (bitsBefore || NOT_SENT));
    return isBand && isNextBit && components.every(({ id }) => follows(this.#bitsLeft.get(id)));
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
    return this.settles(() => true);
  }

  /** Whether all bits have come of the coefficients that count. */
  settles(counts: (component: number, coefficient: number) => boolean): boolean {
    return [...this.#bitsLeft.values()].every((lacking, i) => lacking.every((bits, k) => bits === 0 || !counts(i, k)));
  }
}

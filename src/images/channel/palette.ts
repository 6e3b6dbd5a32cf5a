import { checkInteger } from '../../connection/arguments.js';

/** A list of RGB colours. Every channel, entry and value is checked, with `IllegalArgumentException`. */
export class Palette {
  readonly #maxValue: number;
  readonly #channels: number[][];

  /** All entries start black. */
  constructor(numEntries: number, maxValue = 255) {
    checkInteger('numEntries', numEntries, 1);
    checkInteger('maxValue', maxValue, 1);
    this.#maxValue = maxValue;
    this.#channels = Array.from({ length: 3 }, () => new Array<number>(numEntries).fill(0));
  }

  getNumEntries(): number {
    return this.#channels[0].length;
  }

  getMaxValue(): number {
    return this.#maxValue;
  }

  getAllocatedMemory(): number {
    return 3 * this.getNumEntries();
  }

  getSample(channel: number, entry: number): number {
    checkInteger('entry', entry, 0, this.getNumEntries() - 1);
    return this.#channel(channel)[entry];
  }

  /** A copy of one channel of all entries. */
  getSamples(channel: number): number[] {
    return [...this.#channel(channel)];
  }

  putSample(channel: number, entry: number, value: number): void {
    checkInteger('entry', entry, 0, this.getNumEntries() - 1);
    checkInteger('value', value, 0, this.#maxValue);
    this.#channel(channel)[entry] = value;
  }

  put(entry: number, red: number, green: number, blue: number): void {
    const color = [red, green, blue];
    for (const value of color) checkInteger('value', value, 0, this.#maxValue);
    for (const [channel, value] of color.entries()) this.putSample(channel, entry, value);
  }

  isGray(): boolean {
    const [reds, greens, blues] = this.#channels;
    return reds.every((red, entry) => red === greens[entry] && red === blues[entry]);
  }

  isBlackAndWhite(): boolean {
    return this.isGray() && this.#channels[0].every((level) => level === 0 || level === this.#maxValue);
  }

  clone(): Palette {
    const copy = new Palette(this.getNumEntries(), this.#maxValue);
    for (const [channel, samples] of this.#channels.entries()) copy.#channels[channel] = [...samples];
    return copy;
  }

  #channel(channel: number): number[] {
    checkInteger('channel', channel, 0, 2);
    return this.#channels[channel];
  }
}

import { runSinks, type Sink } from '../consumers/run-sinks.js';
import type { Producer } from '../src/protocol/producer.js';

/** Sinks that share one production. `runSinks` reports when all have ended; here each failure is heard at once. */
export class SinkGroup {
  readonly #sinks: Record<string, Sink> = {};
  readonly #onFailure: (error: unknown) => never;

  constructor(onFailure: (error: unknown) => never) {
    this.#onFailure = onFailure;
  }

  /** Resolves to the sink's result, once `run` has been called. */
  add<Result>(sink: (source: Producer) => Promise<Result>): Promise<Result> {
    return new Promise((resolve) => {
      this.#sinks[Object.keys(this.#sinks).length] = (source) => {
        const result = sink(source).catch(this.#onFailure);
        resolve(result);
        return result;
      };
    });
  }

  async run(producer: Producer): Promise<void> {
    await runSinks(producer, this.#sinks);
  }
}

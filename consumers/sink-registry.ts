import { IllegalArgumentException } from '../src/connection/exceptions.js';
import type { Sink } from './run-sinks.js';

/** Makes a sink from its options, which are text, as a command line or a job gives them. It throws for bad ones. */
export type SinkFactory = (options: Readonly<Record<string, string>>) => Sink;

/** Sinks by name. `defaultSinks()` gives one that has the built-in sinks. */
export class SinkRegistry {
  readonly #entries = new Map<string, { factory: SinkFactory; description: string }>();

  /** Throws `IllegalArgumentException` if the name is taken. */
  register(name: string, factory: SinkFactory, description = ''): this {
    if (this.#entries.has(name)) throw new IllegalArgumentException(`There is a sink named ${name} already`, null, 0);
    if (typeof factory !== 'function') {
      throw new IllegalArgumentException(`The factory of ${name} must be a function`, null, 1);
    }
    this.#entries.set(name, { factory, description });
    return this;
  }

  /** Throws `IllegalArgumentException`, with the known names, for an unknown one. */
  create(name: string, options: Readonly<Record<string, string>> = {}): Sink {
    const entry = this.#entries.get(name);
    if (!entry) {
      throw new IllegalArgumentException(
        `There is no sink named ${name}; the sinks are ${[...this.#entries.keys()].join(', ') || 'none'}`,
        null,
        0,
      );
    }
    const sink = entry.factory(options);
    if (typeof sink === 'function') return sink;
    throw new IllegalArgumentException(`The factory of ${name} must return a function that takes a producer`);
  }

  /** In the order of registration. */
  list(): { name: string; description: string }[] {
    return [...this.#entries].map(([name, { description }]) => ({ name, description }));
  }
}

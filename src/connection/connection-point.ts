import { Component } from './component.js';
import type { XConnectionPoint, XConnectionPointContainer } from './contracts.js';
import { InvalidListenerException, ListenerExistException } from './exceptions.js';
import type { Type } from './interface.js';

/** How a connection point treats its listeners. */
export interface ConnectionPointOptions<T> {
  /** Take one listener at a time. */
  unicast?: boolean;
  /** Connect a listener once, however often it is advised. Otherwise each `advise` is a connection. */
  distinct?: boolean;
  onAdvise?(listener: T): void;
  onUnadvise?(listener: T): void;
}

export class ConnectionPoint<T> extends Component implements XConnectionPoint<T> {
  readonly #container: XConnectionPointContainer;
  readonly #type: Type<T>;
  readonly #options: ConnectionPointOptions<T>;
  /** Connections per listener: a map keeps advising and unadvising constant in time. */
  readonly #connections = new Map<T, number>();

  constructor(container: XConnectionPointContainer, type: Type<T>, options: ConnectionPointOptions<T>) {
    super();
    this.#container = container;
    this.#type = type;
    this.#options = options;
  }

  // A point lives as long as its container, so they share one count.
  override acquire(): void {
    this.#container.acquire();
  }

  override release(): void {
    this.#container.release();
  }

  getConnectionType(): Type<T> {
    return this.#type;
  }

  getConnectionPointContainer(): XConnectionPointContainer {
    return this.#container;
  }

  advise(listener: T): void {
    this.assertAlive();
    const { name, methods } = this.#type;
    if (!this.#type.isImplementedBy(listener)) {
      throw new InvalidListenerException(`A listener for ${name} needs the methods ${methods.join(', ')}`, this);
    }
    const count = this.#connections.get(listener) ?? 0;
    if (count > 0 && this.#options.distinct) return;
    if (this.#connections.size > 0 && this.#options.unicast) {
      throw new ListenerExistException(`${name} takes one listener, and it has one`, this);
    }
    this.#connections.set(listener, count + 1);
    this.#options.onAdvise?.(listener);
  }

  unadvise(listener: T): void {
    const count = this.#connections.get(listener);
    if (count === undefined) return;
    if (count > 1) this.#connections.set(listener, count - 1);
    else this.#connections.delete(listener);
    this.#options.onUnadvise?.(listener);
  }

  getConnections(): T[] {
    if (this.#connections.size === 0) return [];
    return [...this.#connections].flatMap(([listener, count]) => new Array<T>(count).fill(listener));
  }

  protected override disposing(): void {
    this.#connections.clear();
  }
}

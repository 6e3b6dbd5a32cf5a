import { Component } from './component.js';
import { ConnectionPoint, type ConnectionPointOptions } from './connection-point.js';
import type { XConnectionPoint, XConnectionPointContainer } from './contracts.js';
import { IllegalArgumentException } from './exceptions.js';
import type { Type } from './interface.js';

/**
 * The base for an object with outgoing interfaces.
 *
 * @example
 * class Clock extends ConnectionPointContainer {
 *   #alarms = this.addConnectionPoint(XAlarm);
 *   strike() { for (const alarm of this.#alarms.getConnections()) alarm.ring(); }
 * }
 */
export class ConnectionPointContainer extends Component implements XConnectionPointContainer {
  readonly #points = new Map<Type, XConnectionPoint & Component>();

  /** Declares an outgoing interface, multicast unless the options say otherwise. */
  protected addConnectionPoint<T>(type: Type<T>, options: ConnectionPointOptions<T> = {}): XConnectionPoint<T> {
    if (this.#points.has(type)) throw new IllegalArgumentException(`${type.name} already has a point`, this, 0);
    const point = new ConnectionPoint(this, type, options);
    this.#points.set(type, point);
    return point;
  }

  getConnectionPointTypes(): Type[] {
    return [...this.#points.keys()];
  }

  queryConnectionPoint<T>(type: Type<T>): XConnectionPoint<T> | null {
    return (this.#points.get(type) as XConnectionPoint<T> | undefined) ?? null;
  }

  advise<T>(type: Type<T>, listener: NoInfer<T>): void {
    this.queryConnectionPoint(type)?.advise(listener);
  }

  unadvise<T>(type: Type<T>, listener: NoInfer<T>): void {
    this.queryConnectionPoint(type)?.unadvise(listener);
  }

  protected override disposing(): void {
    for (const point of this.#points.values()) point.dispose();
  }
}

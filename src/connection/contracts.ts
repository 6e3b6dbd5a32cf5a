import { defineType, type Type, type XInterface } from './interface.js';

/** The listeners of one outgoing interface. */
export interface XConnectionPoint<T = unknown> extends XInterface {
  getConnectionType(): Type<T>;
  getConnectionPointContainer(): XConnectionPointContainer;
  /** Throws `InvalidListenerException` for a wrong shape, `ListenerExistException` if unicast and taken. */
  advise(listener: T): void;
  /** Removes one connection. A stranger is ignored. */
  unadvise(listener: T): void;
  /** A copy of the listeners, in the order in which they came. */
  getConnections(): T[];
}

/** The `Type` of the interface of the same name. */
export const XConnectionPoint: Type<XConnectionPoint> = defineType('XConnectionPoint', [
  'getConnectionType',
  'getConnectionPointContainer',
  'advise',
  'unadvise',
  'getConnections',
  'queryInterface',
]);

/** An object with outgoing interfaces. */
export interface XConnectionPointContainer extends XInterface {
  getConnectionPointTypes(): Type[];
  /** The point for `type`, or `null` when there is none. */
  queryConnectionPoint<T>(type: Type<T>): XConnectionPoint<T> | null;
  /** Advises the point for `type`. Does nothing when there is none. */
  advise<T>(type: Type<T>, listener: NoInfer<T>): void;
  unadvise<T>(type: Type<T>, listener: NoInfer<T>): void;
}

/** The `Type` of the interface of the same name. */
export const XConnectionPointContainer: Type<XConnectionPointContainer> = defineType('XConnectionPointContainer', [
  'getConnectionPointTypes',
  'queryConnectionPoint',
  'advise',
  'unadvise',
  'queryInterface',
]);

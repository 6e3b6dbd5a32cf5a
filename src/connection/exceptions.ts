import type { XInterface } from './interface.js';

/** The base of the exceptions that the original APIs declare. */
export class Exception extends Error {
  override name = 'Exception';
  /** The object that threw, where there is one. */
  readonly context: XInterface | null;

  constructor(message: string, context: XInterface | null = null) {
    super(message);
    this.context = context;
  }
}

/** A fault that any method may throw. */
export class RuntimeException extends Exception {
  override name = 'RuntimeException';
}

/** An argument is outside what the method accepts. */
export class IllegalArgumentException extends RuntimeException {
  override name = 'IllegalArgumentException';
  /** Which argument, counted from 0, or -1 when that is not known. */
  readonly argumentPosition: number;

  constructor(message: string, context: XInterface | null = null, argumentPosition = -1) {
    super(message, context);
    this.argumentPosition = argumentPosition;
  }
}

/** The object was used after its disposal. */
export class DisposedException extends RuntimeException {
  override name = 'DisposedException';
}

/** A position, rectangle or index lies outside a bitmap or palette. */
export class IndexOutOfBoundsException extends Exception {
  override name = 'IndexOutOfBoundsException';
}

/** A volatile bitmap has lost its pixels. */
export class VolatileContentDestroyedException extends Exception {
  override name = 'VolatileContentDestroyedException';
}

/** A unicast connection point already has its listener. */
export class ListenerExistException extends Exception {
  override name = 'ListenerExistException';
}

/** A listener lacks the interface of the connection point. */
export class InvalidListenerException extends Exception {
  override name = 'InvalidListenerException';
}

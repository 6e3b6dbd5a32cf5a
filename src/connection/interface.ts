/** An interface as a value: what `queryInterface` and `queryConnectionPoint` are asked for. */
export interface Type<T = unknown> {
  readonly name: string;
  /** The methods that an implementation must have. */
  readonly methods: readonly string[];
  isImplementedBy(value: unknown): value is T;
}

/**
 * Declares the `Type` of an interface. An object implements it by having the listed methods.
 *
 * @example
 * interface XAlarm { ring(): void }
 * const XAlarm = defineType<XAlarm>('XAlarm', ['ring']);
 */
export function defineType<T extends object>(name: string, methods: readonly (keyof T & string)[]): Type<T> {
  return Object.freeze({
    name,
    methods,
    isImplementedBy: (value: unknown): value is T =>
      value !== null && value !== undefined && methods.every((method) => typeof (value as T)[method] === 'function'),
  });
}

/** The `Type` of an interface that adds `methods` to those of `base`. */
export function extendType<T extends Base, Base extends object>(
  name: string,
  base: Type<Base>,
  methods: readonly (keyof T & string)[],
): Type<T> {
  return defineType(name, [...(base.methods as (keyof Base & string)[]), ...methods]);
}

/** The base of the original interfaces. Counting references is optional. */
export interface XInterface {
  /** This object as `type`, or `undefined` when it does not implement it. */
  queryInterface<T>(type: Type<T>): T | undefined;
  acquire(): void;
  /** Disposes the object when it brings the count to zero. */
  release(): void;
}

/** The `Type` of the interface of the same name. */
export const XInterface: Type<XInterface> = defineType('XInterface', ['queryInterface', 'acquire', 'release']);

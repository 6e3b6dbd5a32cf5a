/**
 * Heavy work that can run in a thread or in place. `open` makes a plain object that takes bytes or pixels and gives
 * others, with no I/O in it, or `undefined` if that cannot run here. `worker.ts` lists all tasks.
 *
 * Arguments and results are plain values. A method's arguments are good until it ends, and the arrays in its results
 * must have buffers of their own, which it gives away. A generator may yield `undefined` to let others have a turn.
 */
export interface Task<Args extends unknown[], Work extends Closable> {
  readonly name: string;
  open(...args: Args): Work | undefined;
}

export interface Closable {
  close(): void;
}

type Method = (...args: never[]) => unknown;
export type MethodOf<Work> = { [Name in keyof Work]: Work[Name] extends Method ? Name : never }[keyof Work] & string;
export type ArgsOf<Of> = Of extends (...args: infer Args) => unknown ? Args : never;
export type ResultOf<Of> = Of extends (...args: never[]) => infer Result ? Result : never;
export type StreamOf<Of> =
  ResultOf<Of> extends Generator<infer Value, infer Result> ? AsyncGenerator<Exclude<Value, undefined>, Result> : never;

/** A task's object as its user sees it, wherever it is. It takes one call at a time. */
export interface Offloaded<Work> extends Closable {
  call<Name extends MethodOf<Work>>(method: Name, ...args: ArgsOf<Work[Name]>): Promise<ResultOf<Work[Name]>>;
  /** For a generator, which runs only a little ahead of its reader. */
  stream<Name extends MethodOf<Work>>(method: Name, ...args: ArgsOf<Work[Name]>): StreamOf<Work[Name]>;
}

/** `Offloaded`, as those who carry the calls see it. */
export interface Handle extends Closable {
  call(method: string, ...args: unknown[]): Promise<unknown>;
  stream(method: string, ...args: unknown[]): AsyncGenerator<unknown, unknown>;
}

export function invoke(work: Closable, method: string, args: unknown[]): unknown {
  return (work as unknown as Record<string, (...args: unknown[]) => unknown>)[method](...args);
}

const PAGE_BYTES = 64 * 1024;
/** The first page holds the kernel's own variables. */
const FIRST_FREE_BYTE = PAGE_BYTES;
const ALIGNMENT = 64;
/** A memory never shrinks, so only this much is kept for the next users, who are spared its page faults. */
const KEPT_BYTES = 48 << 20;
const KEPT_WORKSPACES = 32;
/** A memory reserves about 10 GB of addresses, and V8 collects all garbage several times before it refuses one. */
const REFUSAL_MS = 30_000;

let refusedUntil = 0;

type Exports<Api> = Api & { memory: Pick<WebAssembly.Memory, 'buffer' | 'grow'> };

/** Hot loops, compiled from a `*.kernel.ts` to WebAssembly with SIMD. */
export class SimdKernel<Api> {
  readonly #base64: string;
  readonly #idle: Exports<Api>[] = [];
  #module: WebAssembly.Module | 'refused' | undefined;

  constructor(base64: string) {
    this.#base64 = base64;
  }

  /** An instance with a memory of its own, which may hold what an earlier user left. */
  tryToOpen(): Workspace<Api> | undefined {
    const exports = this.#idle.pop() ?? this.#instantiate();
    return exports && this.workspaceOf(exports);
  }

  protected workspaceOf(exports: Exports<Api>): Workspace<Api> {
    return new Workspace(exports, () => {
      const bytes = [...this.#idle, exports].reduce((sum, { memory }) => sum + memory.buffer.byteLength, 0);
      if (this.#idle.length < KEPT_WORKSPACES && bytes <= KEPT_BYTES) this.#idle.push(exports);
    });
  }

  /** `undefined` where WebAssembly is off, forbidden by a page's policy, without SIMD or out of address space. */
  #instantiate(): Exports<Api> | undefined {
    if (this.#module === 'refused' || performance.now() < refusedUntil) return undefined;
    try {
      this.#module ??= new WebAssembly.Module(Uint8Array.from(atob(this.#base64), (byte) => byte.charCodeAt(0)));
      return new WebAssembly.Instance(this.#module).exports as unknown as Exports<Api>;
    } catch {
      if (this.#module) refusedUntil = performance.now() + REFUSAL_MS;
      else this.#module = 'refused';
      return undefined;
    }
  }
}

/** A kernel that also has a plain twin in JavaScript, so that it opens anywhere. */
export class Kernel<Api> extends SimdKernel<Api> {
  readonly #plain: () => Exports<Api>;

  constructor(base64: string, plain: () => Exports<Api>) {
    super(base64);
    this.#plain = plain;
  }

  open(): Workspace<Api> {
    return this.tryToOpen() ?? this.workspaceOf(this.#plain());
  }
}

/** A kernel's functions, and the memory that their addresses point into. */
export class Workspace<Api> {
  #api: Exports<Api> | undefined;
  readonly #onClose: () => void;
  #end = FIRST_FREE_BYTE;
  #bytes: Uint8Array;
  /** What lies beyond this has never been used. */
  readonly #usedBytes: number;

  constructor(api: Exports<Api>, onClose: () => void) {
    this.#api = api;
    this.#onClose = onClose;
    this.#bytes = new Uint8Array(api.memory.buffer);
    this.#usedBytes = this.#bytes.length;
  }

  get api(): Exports<Api> {
    if (!this.#api) throw new Error('The workspace is closed');
    return this.#api;
  }

  /** The whole memory. `allocate` and `scratch` may replace it. */
  get bytes(): Uint8Array {
    return this.#bytes;
  }

  /** The address of `length` bytes that stay the caller's. */
  allocate(length: number): number {
    const address = this.scratch(length);
    this.#end += Math.ceil(length / ALIGNMENT) * ALIGNMENT;
    return address;
  }

  /** `allocate`, with zeros. New pages are left untouched, so they cost nothing until they are written. */
  allocateZeros(length: number): number {
    const address = this.allocate(length);
    this.#bytes.fill(0, address, Math.min(address + length, this.#usedBytes));
    return address;
  }

  /** The address of a copy of `data`. */
  store(data: ArrayBufferView): number {
    const address = this.allocate(data.byteLength);
    this.write(address, data);
    return address;
  }

  /** The address of `length` bytes that the next `allocate` or `scratch` takes over. A vector may overrun them. */
  scratch(length: number): number {
    const missing = this.#end + length + ALIGNMENT - this.#bytes.length;
    if (missing > 0) {
      this.api.memory.grow(Math.ceil(missing / PAGE_BYTES));
      this.#bytes = new Uint8Array(this.api.memory.buffer);
    }
    return this.#end;
  }

  write(address: number, { buffer, byteOffset, byteLength }: ArrayBufferView): void {
    this.#bytes.set(new Uint8Array(buffer, byteOffset, byteLength), address);
  }

  view(address: number, length: number): Uint8Array {
    return this.#bytes.subarray(address, address + length);
  }

  /** Hands the instance to the next user. One that is never closed is collected. */
  close(): void {
    if (this.#api) this.#onClose();
    this.#api = undefined;
    this.#bytes = new Uint8Array(0);
  }
}

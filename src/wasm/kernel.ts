const PAGE_BYTES = 64 * 1024;
/** The first page holds the kernel's own variables. */
const FIRST_FREE_BYTE = PAGE_BYTES;
const ALIGNMENT = 64;
/** A memory never shrinks, so only a few small ones are kept for the next user, who is spared their page faults. */
const KEPT_WORKSPACES = 3;
const KEPT_BYTES = 48 << 20;

type Exports<Api> = Api & { memory: Pick<WebAssembly.Memory, 'buffer' | 'grow'> };

/** Hot loops, compiled from a `*.kernel.ts` twice: to WebAssembly with SIMD, and to a plain twin in JavaScript. */
export class Kernel<Api> {
  readonly #base64: string;
  readonly #plain: () => Exports<Api>;
  readonly #idle: Exports<Api>[] = [];
  #module: WebAssembly.Module | 'refused' | undefined;

  constructor(base64: string, plain: () => Exports<Api>) {
    this.#base64 = base64;
    this.#plain = plain;
  }

  /** An instance with a memory of its own, which may hold what an earlier user left. */
  open(): Workspace<Api> {
    const exports = this.#idle.pop() ?? this.#instantiate() ?? this.#plain();
    return new Workspace(exports, () => {
      if (this.#idle.length < KEPT_WORKSPACES && exports.memory.buffer.byteLength <= KEPT_BYTES)
        this.#idle.push(exports);
    });
  }

  /** `undefined` where WebAssembly is off, forbidden by a page's policy, without SIMD or out of address space. */
  #instantiate(): Exports<Api> | undefined {
    if (this.#module === 'refused') return undefined;
    try {
      this.#module ??= new WebAssembly.Module(Uint8Array.from(atob(this.#base64), (byte) => byte.charCodeAt(0)));
      return new WebAssembly.Instance(this.#module).exports as unknown as Exports<Api>;
    } catch {
      this.#module ??= 'refused';
      return undefined;
    }
  }
}

/** A kernel's functions, and the memory that their addresses point into. */
export class Workspace<Api> {
  readonly api: Exports<Api>;
  #onClose: (() => void) | undefined;
  #end = FIRST_FREE_BYTE;
  #bytes: Uint8Array;

  constructor(api: Exports<Api>, onClose: () => void) {
    this.api = api;
    this.#onClose = onClose;
    this.#bytes = new Uint8Array(api.memory.buffer);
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
    this.#onClose?.();
    this.#onClose = undefined;
  }
}

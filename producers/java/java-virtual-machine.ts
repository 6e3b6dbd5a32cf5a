import { randomBytes } from 'node:crypto';
import { checkInteger } from '../../src/connection/arguments.js';
import { Component } from '../../src/connection/component.js';
import { defineType, type Type } from '../../src/connection/interface.js';
import { ImageVirtualMachine } from './image-virtual-machine.js';
import { type JavaOptions, JavaProcess } from './java-process.js';
import { VirtualMachine } from './virtual-machine.js';

/** Hands out a Java VM that starts on first use. */
export interface XJavaVM {
  /**
   * For this process's 16 bytes, the bare VM; with a 17th byte of 0, its reference-counted wrapper; with one of 1, the
   * wrapper that reads images. `undefined` for any other ID, and for a VM that is disabled or cannot start.
   */
  getJavaVM(processID: Uint8Array): Promise<JavaProcess | VirtualMachine | ImageVirtualMachine | undefined>;
  isVMStarted(): boolean;
  isVMEnabled(): boolean;
  /** Why the last start failed. */
  readonly startError?: Error;
}

/** The `Type` of the interface of the same name. */
export const XJavaVM: Type<XJavaVM> = defineType('XJavaVM', ['getJavaVM', 'isVMStarted', 'isVMEnabled']);

const ID_BYTES = 16;
const PROCESS_ID = randomBytes(ID_BYTES);

/** The 16 bytes that stand for this process. */
export function getProcessId(): Uint8Array {
  return Uint8Array.from(PROCESS_ID);
}

/**
 * One Java VM as a child process, started on first use and again after it has ended. `dispose` ends it, once the
 * images in hand are done.
 */
export class JavaVirtualMachine extends Component implements XJavaVM {
  readonly #options: JavaOptions;
  #current: ImageVirtualMachine | undefined;
  #starting: Promise<void> | undefined;
  #startError: Error | undefined;

  constructor(options: JavaOptions = {}) {
    super();
    if (options.maxHeapMb !== undefined) checkInteger('maxHeapMb', options.maxHeapMb, 1);
    this.#options = { ...options };
  }

  get startError(): Error | undefined {
    return this.#startError;
  }

  async getJavaVM(processID: Uint8Array): Promise<JavaProcess | VirtualMachine | ImageVirtualMachine | undefined> {
    const isOurs = processID.length <= ID_BYTES + 1 && PROCESS_ID.every((byte, i) => byte === processID[i]);
    const form = processID.at(ID_BYTES);
    if (!this.isVMEnabled() || !isOurs || (form !== undefined && form > 1)) return undefined;
    if (!this.isVMStarted()) {
      this.#starting ??= this.#start();
      await this.#starting;
      this.assertAlive();
    }
    if (form === 1) return this.#current;
    return form === 0 ? this.#current?.virtualMachine : this.#current?.virtualMachine.process;
  }

  isVMStarted(): boolean {
    this.assertAlive();
    return this.#current?.virtualMachine.process.running ?? false;
  }

  isVMEnabled(): boolean {
    this.assertAlive();
    return this.#options.enabled ?? true;
  }

  protected override disposing(): void {
    const letGo = (): void => this.#current?.virtualMachine.release();
    if (this.#starting) this.#starting.then(letGo);
    else letGo();
  }

  async #start(): Promise<void> {
    this.#current = this.#startError = undefined;
    try {
      this.#current = new ImageVirtualMachine(new VirtualMachine(await JavaProcess.start(this.#options)));
      this.#current.virtualMachine.acquire();
    } catch (error) {
      this.#startError = error as Error;
    }
    this.#starting = undefined;
  }
}

import { DisposedException } from './exceptions.js';
import type { Type, XInterface } from './interface.js';

/** `XInterface` for a class that implements all its interfaces itself. */
export abstract class Component implements XInterface {
  #references = 0;
  #disposed = false;

  queryInterface<T>(type: Type<T>): T | undefined {
    return type.isImplementedBy(this) ? this : undefined;
  }

  acquire(): void {
    this.assertAlive();
    this.#references++;
  }

  release(): void {
    if (this.#references > 0 && --this.#references === 0) this.dispose();
  }

  /** Ends the object's life now, whatever its reference count. Later use throws `DisposedException`. */
  dispose(): void {
    if (this.#disposed) return;
    this.#disposed = true;
    this.disposing();
  }

  /** Called once, to let go of what the object holds. */
  protected disposing(): void {}

  protected assertAlive(): void {
    if (this.#disposed) throw new DisposedException(`This ${this.constructor.name} has been disposed`, this);
  }
}

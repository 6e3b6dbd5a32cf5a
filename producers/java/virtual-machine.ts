import { Component } from '../../src/connection/component.js';
import type { JavaProcess } from './java-process.js';

/** The reference-counted wrapper of a VM. The last `release` ends the process. */
export class VirtualMachine extends Component {
  readonly process: JavaProcess;

  /** @internal */
  constructor(process: JavaProcess) {
    super();
    this.process = process;
  }

  protected override disposing(): void {
    this.process.kill();
  }
}

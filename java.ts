export { ImageVirtualMachine } from './producers/java/image-virtual-machine.js';
export { imageIOFormat } from './producers/java/imageio-format.js';
export { type JavaOptions, JavaProcess } from './producers/java/java-process.js';
export { getProcessId, JavaVirtualMachine, XJavaVM } from './producers/java/java-virtual-machine.js';
export { VirtualMachine } from './producers/java/virtual-machine.js';

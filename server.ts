export { createImageHandler, type ImageHandler } from './server/handler.js';
export { type NodeListenerOptions, toNodeListener } from './server/node-listener.js';
export type { ImageHandlerOptions } from './server/options.js';
export { signImageUrl } from './server/signing.js';

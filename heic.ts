export { heicFormat } from './producers/formats/heic/heic.js';

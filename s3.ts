export { type S3StoreOptions, s3Store } from './stores/s3.js';

import { unsupported } from '../../src/protocol/errors.js';

export function checkPage(page: number, pages: number): void {
  if (page < pages) return;
  throw unsupported(`There is no page ${page}: pages count from 0, and the file has ${pages}`);
}

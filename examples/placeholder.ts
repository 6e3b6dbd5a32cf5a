import { thumbHashToDataURL } from 'thumbhash';

/** The style of an `<img>` that shows a blur of the picture until its file has come. It runs in a browser too. */
export function placeholderStyle(placeholder: string): string {
  const hash = Uint8Array.from(atob(placeholder), (character) => character.charCodeAt(0));
  return `background: url(${thumbHashToDataURL(hash)}) center / cover`;
}

/** How long a frame is shown. Browsers take 10 ms or less as 100 ms. */
export function playedDuration(stored: number): number {
  return stored <= 10 ? 100 : stored;
}

/** The duration of one frame that is shown for as long as two were. */
export function mergedDuration(first: number | undefined, second: number): number {
  return first === undefined ? second : playedDuration(first) + playedDuration(second);
}

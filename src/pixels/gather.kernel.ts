/**
 * Fills `target` with rows of pixels of `size` bytes. A step to the right in it is `across` bytes in the source, and a
 * step down is `down` bytes, which makes any turn or mirror.
 */
export function gather(first: usize, across: i32, down: i32, size: i32, width: i32, height: i32, target: usize): void {
  const stride = width * size;
  let y = 0;
  // In a quarter turn four rows have neighbours in the source, so each of its cache lines is fetched less often.
  for (; size === 4 && y + 4 <= height; y += 4, first += 4 * down, target += 3 * stride) {
    for (let from = first, end = target + stride; target < end; target += 4, from += across) {
      store<u32>(target, load<u32>(from));
      store<u32>(target + stride, load<u32>(from + down));
      store<u32>(target + 2 * stride, load<u32>(from + 2 * down));
      store<u32>(target + 3 * stride, load<u32>(from + 3 * down));
    }
  }
  for (; y < height; y++, first += down) {
    for (let from = first, end = target + stride; target < end; target += size, from += across) {
      if (size === 1) store<u8>(target, load<u8>(from));
      else if (size === 4) store<u32>(target, load<u32>(from));
      else store<u64>(target, load<u64>(from));
    }
  }
}

// Each function takes one row: the pixels that are wanted, those last drawn there, and a byte for each as its mark.

export function markChanges(wanted: usize, drawn: usize, marks: usize, count: i32, tolerance: i32): void {
  for (let x = 0; x < count; x++) {
    const a = load<u32>(wanted + 4 * x);
    const b = load<u32>(drawn + 4 * x);
    store<u8>(marks + x, a !== b && differs(a, b, tolerance));
  }
}

/** A clear pixel has no colour, and is unlike any that shows. */
function differs(a: u32, b: u32, tolerance: i32): bool {
  if (a >> 24 === 0 || b >> 24 === 0) return (a | b) >> 24 !== 0;
  for (let shift: u32 = 0; shift < 32; shift += 8) {
    if (abs(i32((a >> shift) & 255) - i32((b >> shift) & 255)) > tolerance) return true;
  }
  return false;
}

export function markErased(wanted: usize, drawn: usize, marks: usize, count: i32): void {
  for (let x = 0; x < count; x++) store<u8>(marks + x, load<i32>(drawn + 4 * x) < 0 && load<i32>(wanted + 4 * x) >= 0);
}

export function drawMarked(wanted: usize, drawn: usize, marks: usize, count: i32): void {
  for (let x = 0; x < count; x++) if (load<u8>(marks + x)) store<u32>(drawn + 4 * x, load<u32>(wanted + 4 * x));
}

/** Half of full alpha or more is opaque, as in sharp, and less is clear. */
export function roundAlpha(wanted: usize, count: i32): void {
  for (const end = wanted + 4 * count; wanted < end; wanted += 4) {
    const pixel = load<i32>(wanted);
    store<i32>(wanted, (pixel | (255 << 24)) & (pixel >> 31));
  }
}

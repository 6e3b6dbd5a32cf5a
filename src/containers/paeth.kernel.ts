/**
 * Paeth in eight bits. The estimate is |up - corner| from left, and |left - corner| from up. The corner can be nearer
 * only if it lies between the two, and its distance is then the difference of those.
 */
export function paethLanes(left: v128, up: v128, corner: v128): v128 {
  const toLeft = i8x16.sub(i8x16.max_u(up, corner), i8x16.min_u(up, corner));
  const toUp = i8x16.sub(i8x16.max_u(left, corner), i8x16.min_u(left, corner));
  const toSide = i8x16.min_u(toLeft, toUp);
  const isOutside = i8x16.eq(i8x16.le_u(left, corner), i8x16.le_u(up, corner));
  const sideIsNearer = v128.or(isOutside, i8x16.le_u(toSide, i8x16.sub(i8x16.max_u(toLeft, toUp), toSide)));
  return v128.bitselect(v128.bitselect(left, up, i8x16.eq(toLeft, toSide)), corner, sideIsNearer);
}

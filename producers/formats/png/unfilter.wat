;; Reverses the filters of four scanlines of 8-bit RGB or RGBA at once (PNG §9.2), into RGBA rows.
;;
;; A pixel depends on its left and upper neighbours, so neither a row nor a column can be done in parallel, but a
;; diagonal can. Each 32-bit lane of a vector is one row, a pixel behind the lane before it.
(module
  ;; For the widest rows that simd-unfilter.ts sends.
  (memory (export "memory") 19)

  ;; The row above the first lies at `rows - rowStride`. The diagonal overhangs each row by three pixels, which
  ;; `rowStride` must leave room for.
  (func (export "unfilter")
    (param $width i32) (param $step i32) (param $lines i32) (param $lineStride i32) (param $rows i32) (param $rowStride i32)
    (local $above i32) (local $end i32) (local $lineSkew i32) (local $rowSkew i32)
    (local $filters v128) (local $isSub v128) (local $isUp v128) (local $isAverage v128) (local $isPaeth v128)
    (local $opaque v128) (local $begun v128) (local $stored v128) (local $pixels v128)
    (local $left v128) (local $up v128) (local $corner v128)
    (local $toLeft v128) (local $toUp v128) (local $nearest v128) (local $paeth v128)

    (local.set $filters
      (v128.load8_lane 12 (i32.add (local.get $lines) (i32.mul (local.get $lineStride) (i32.const 3)))
        (v128.load8_lane 8 (i32.add (local.get $lines) (i32.mul (local.get $lineStride) (i32.const 2)))
          (v128.load8_lane 4 (i32.add (local.get $lines) (local.get $lineStride))
            (v128.load8_lane 0 (local.get $lines) (v128.const i32x4 0 0 0 0))))))
    (local.set $isSub (i32x4.eq (local.get $filters) (i32x4.splat (i32.const 1))))
    (local.set $isUp (i32x4.eq (local.get $filters) (i32x4.splat (i32.const 2))))
    (local.set $isAverage (i32x4.eq (local.get $filters) (i32x4.splat (i32.const 3))))
    (local.set $isPaeth (i32x4.eq (local.get $filters) (i32x4.splat (i32.const 4))))
    ;; In RGB the fourth byte of a lane belongs to the next pixel. What comes of it is covered on the way out.
    (local.set $opaque
      (i32x4.splat (select (i32.const 0xff000000) (i32.const 0) (i32.eq (local.get $step) (i32.const 3)))))

    (local.set $lineSkew (i32.sub (local.get $lineStride) (local.get $step)))
    (local.set $rowSkew (i32.sub (local.get $rowStride) (i32.const 4)))
    (local.set $above (i32.sub (local.get $rows) (local.get $rowStride)))
    (local.set $end (i32.add (local.get $rows) (i32.mul (i32.add (local.get $width) (i32.const 3)) (i32.const 4))))

    (loop $diagonal
      ;; A lane that has yet to reach its row sees zeros, as the specification has to the left of one.
      (local.set $begun
        (i8x16.shuffle 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 (v128.const i64x2 -1 -1) (local.get $begun)))
      (local.set $stored
        (v128.and (local.get $begun)
          (v128.load32_lane offset=1 3 (i32.add (local.get $lines) (i32.mul (local.get $lineSkew) (i32.const 3)))
            (v128.load32_lane offset=1 2 (i32.add (local.get $lines) (i32.mul (local.get $lineSkew) (i32.const 2)))
              (v128.load32_lane offset=1 1 (i32.add (local.get $lines) (local.get $lineSkew))
                (v128.load32_zero offset=1 (local.get $lines)))))))
      (local.set $corner (local.get $up))
      (local.set $up
        (i8x16.shuffle 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27
          (v128.load32_splat (local.get $above)) (local.get $left)))

      ;; Paeth (§9.4) in eight bits. The estimate is |up - corner| from left, and |left - corner| from up. The corner
      ;; can be nearer only if it lies between the two, and its distance is then the difference of those.
      (local.set $toLeft
        (i8x16.sub (i8x16.max_u (local.get $up) (local.get $corner)) (i8x16.min_u (local.get $up) (local.get $corner))))
      (local.set $toUp
        (i8x16.sub (i8x16.max_u (local.get $left) (local.get $corner)) (i8x16.min_u (local.get $left) (local.get $corner))))
      (local.set $nearest (i8x16.min_u (local.get $toLeft) (local.get $toUp)))
      (local.set $paeth
        (v128.bitselect
          (v128.bitselect (local.get $left) (local.get $up) (i8x16.eq (local.get $toLeft) (local.get $nearest)))
          (local.get $corner)
          (v128.or
            (i8x16.eq (i8x16.le_u (local.get $left) (local.get $corner)) (i8x16.le_u (local.get $up) (local.get $corner)))
            (i8x16.le_u (local.get $nearest)
              (i8x16.sub (i8x16.max_u (local.get $toLeft) (local.get $toUp)) (local.get $nearest))))))

      (local.set $left
        (i8x16.add (v128.and (local.get $isPaeth) (local.get $paeth))
          (i8x16.add (local.get $stored)
            (v128.or
              (v128.or (v128.and (local.get $isSub) (local.get $left)) (v128.and (local.get $isUp) (local.get $up)))
              ;; The instruction rounds up, and the filter down.
              (v128.and (local.get $isAverage)
                (i8x16.sub (i8x16.avgr_u (local.get $left) (local.get $up))
                  (v128.and (v128.xor (local.get $left) (local.get $up)) (i8x16.splat (i32.const 1)))))))))

      (local.set $pixels (v128.or (local.get $left) (local.get $opaque)))
      (v128.store32_lane 0 (local.get $rows) (local.get $pixels))
      (v128.store32_lane 1 (i32.add (local.get $rows) (local.get $rowSkew)) (local.get $pixels))
      (v128.store32_lane 2 (i32.add (local.get $rows) (i32.mul (local.get $rowSkew) (i32.const 2))) (local.get $pixels))
      (v128.store32_lane 3 (i32.add (local.get $rows) (i32.mul (local.get $rowSkew) (i32.const 3))) (local.get $pixels))

      (local.set $lines (i32.add (local.get $lines) (local.get $step)))
      (local.set $above (i32.add (local.get $above) (i32.const 4)))
      (local.set $rows (i32.add (local.get $rows) (i32.const 4)))
      (br_if $diagonal (i32.lt_u (local.get $rows) (local.get $end))))))

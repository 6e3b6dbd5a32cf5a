// What an animation's frame changes, and how GIF and WebP store that. A pixel is the word 0xAABBGGRR.

export { cutRow, drawnInRow, Finding, markBlocks, meanColor, runsInRow, tintHoles } from './blocks.kernel';
export { compress } from './lzw.kernel';
export {
  assignIndex,
  beginColors,
  collectColors,
  colorCount,
  lookUpIndices,
  mainColor,
  measure,
  partition,
} from './palette.kernel';
export { drawMarked, markChanges, markErased, roundAlpha } from './screen.kernel';

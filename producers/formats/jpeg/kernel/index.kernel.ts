// The steps of ITU-T T.81, in the order that the data takes them. Section numbers in this folder are that standard's.
// The kernel trusts the tables and addresses that decoder.ts gives it, and nothing in a scan's data.

export { PLACES } from './blocks.kernel';
export { interleave, toRgb } from './color.kernel';
export { buildTable, HuffmanKind, TABLE_BYTES } from './huffman.kernel';
export { inverseDct } from './idct.kernel';
export { filterAcross, filterDown, ROWS_AT_ONCE } from './resample.kernel';
export { addBlock, beginScan, decodeRow, hasStrayBytes, passToEnd, Status, setInput } from './scan.kernel';
export { repeatSamples, upsampleAcross, upsampleDown } from './upsample.kernel';

import { LONGEST_CODE } from './recoder.generated.js';

/** A Huffman table, in the order of its codes: the shortest first. */
export type Table = { symbol: number; length: number }[];

/** From a DHT segment's body, after its class and number (§B.2.4.2). */
export function readTable(bytes: Uint8Array): Table {
  const lengths = [...bytes.subarray(0, LONGEST_CODE)].flatMap((count, i) => Array<number>(count).fill(i + 1));
  return lengths.map((length, i) => ({ symbol: bytes[LONGEST_CODE + i], length }));
}

export function tableBytes(table: Table): number[] {
  const counts = Array<number>(LONGEST_CODE).fill(0);
  for (const { length } of table) counts[length - 1]++;
  return [...counts, ...table.map(({ symbol }) => symbol)];
}

/** Each entry with its code, as the top of 16 bits (annex C). */
export function* codesOf(table: Table): Generator<Table[number] & { from: number; to: number }> {
  let from = 0;
  for (const entry of table) {
    const to = from + (1 << (LONGEST_CODE - entry.length));
    yield { ...entry, from, to };
    from = to;
  }
}

/** The table that is best for symbols of these weights (§K.2). A symbol without weight gets no code. */
export function tableFor(weights: ArrayLike<number>): Table {
  const symbols = Array.from(weights, (_, symbol) => symbol).filter((symbol) => weights[symbol] > 0);
  symbols.sort((a, b) => weights[b] - weights[a]);
  // One more leaf takes the code of all ones, which no symbol may have.
  const counts = limited(leavesByDepth([...symbols.map((symbol) => weights[symbol]), 0]));
  const lengths = counts.flatMap((count, length) => Array<number>(count).fill(length));
  return symbols.map((symbol, i) => ({ symbol, length: lengths[i] }));
}

/** Huffman's method, for weights that fall. */
function leavesByDepth(weights: number[]): number[] {
  const trees = weights.map((weight) => ({ weight, depths: [0] }));
  while (trees.length > 1) {
    const [a, b] = trees.splice(-2);
    const joined = { weight: a.weight + b.weight, depths: [...a.depths, ...b.depths].map((depth) => depth + 1) };
    trees.splice(trees.findLastIndex(({ weight }) => weight > joined.weight) + 1, 0, joined);
  }
  const counts = Array<number>(Math.max(...trees[0].depths) + 1).fill(0);
  for (const depth of trees[0].depths) counts[depth]++;
  return counts;
}

/** Of two leaves that lie too deep, one takes their parent's place, and the other joins a higher leaf (figure K.3). */
function limited(counts: number[]): number[] {
  for (let depth = counts.length - 1; depth > LONGEST_CODE; depth--) {
    for (; counts[depth] > 0; counts[depth] -= 2) {
      const higher = counts.findLastIndex((count, at) => count > 0 && at < depth - 1);
      counts[depth - 1]++;
      counts[higher]--;
      counts[higher + 1] += 2;
    }
  }
  return counts;
}

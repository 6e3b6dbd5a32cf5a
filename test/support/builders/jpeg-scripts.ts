// The order in which a JPEG sends its coefficients (ITU-T T.81 §G.1.1).

/** Coefficients `first` to `last`, but for their `bitsLeft` low bits. A scan that `refines` adds one bit. */
const scan = (components, first, last, bitsLeft = 0, refines = false) => ({
  components,
  first,
  last,
  bitsLeft,
  refines,
});

/** A band's first scan, and one for each bit that it leaves out. */
const bitByBit = (components, first, last, bitsLeft) =>
  Array.from({ length: bitsLeft + 1 }, (_, i) => scan(components, first, last, bitsLeft - i, i > 0));

/** All the items in a random order, in which each list keeps its own. */
function riffle(lists, next) {
  const turns = lists.flatMap((list) => list.map(() => list));
  return Array.from({ length: turns.length }, () => turns.splice(next(turns.length), 1)[0].shift());
}

/** Up to three bands that cover the AC coefficients. */
function randomBands(next) {
  const starts = [...new Set([1, 1 + next(8), 1 + next(63)])].sort((a, b) => a - b);
  return starts.map((first, i) => [first, (starts[i + 1] ?? 64) - 1]);
}

/** Any legal order. The bands of each bit differ from those of the bit before. */
function shuffled(all, next) {
  const dc = (next(2) ? [all] : all.map((c) => [c])).map((group) => bitByBit(group, 0, 0, next(3)));
  const ac = all.map((c) =>
    bitByBit([c], 1, 63, next(4)).flatMap((bit) =>
      riffle(
        randomBands(next).map(([first, last]) => [{ ...bit, first, last }]),
        next,
      ),
    ),
  );
  const openings = dc.map((scans) => [scans.shift()]);
  return [...riffle(openings, next), ...riffle([...dc, ...ac], next)];
}

/** Each takes the indices of the components and a source of random numbers, and gives the scans. */
export const SCRIPTS = {
  sequential: (all) => [scan(all, 0, 63)],
  'sequential by component': (all) => all.map((c) => scan([c], 0, 63)),
  spectral: (all) => [scan(all, 0, 0), ...all.flatMap((c) => [scan([c], 1, 5), scan([c], 6, 63)])],
  successive: (all) => [
    scan(all, 0, 0, 1),
    ...all.flatMap((c) => [scan([c], 1, 5, 2), scan([c], 6, 63, 2)]),
    ...all.map((c) => scan([c], 1, 63, 1, true)),
    scan(all, 0, 0, 0, true),
    ...all.toReversed().map((c) => scan([c], 1, 63, 0, true)),
  ],
  shuffled,
  /** Every block has a colour, but some bits or bands never come. */
  unfinished(all, next) {
    const scans = shuffled(all, next);
    const least = scans.findIndex(({ first, refines }) => first > 0 || refines);
    return scans.slice(0, least + next(scans.length - least));
  },
};

import { quantiles } from '../gauges.js';

const TURNS = 3;

export type Figures = Record<string, number>;

/** Prints the median figures of rasterflow and of `rival`. The two take turns, since a machine's speed drifts. */
export async function compare<Rival extends string>(
  title: string,
  rival: Rival,
  measure: (side: 'rasterflow' | Rival) => Promise<Figures>,
): Promise<void> {
  const runs: Figures[][] = [[], []];
  for (let turn = 0; turn < TURNS; turn++) {
    runs[0].push(await measure('rasterflow'));
    runs[1].push(await measure(rival));
  }
  const [ours, theirs] = runs.map((figures) => quantiles(figures, 0.5));
  const each = (value: (name: string) => number, digits: number): Figures =>
    Object.fromEntries(Object.keys(ours).map((name) => [name, Number(value(name).toFixed(digits))]));
  console.log(title);
  console.table({
    rasterflow: each((name) => ours[name], 1),
    [rival]: each((name) => theirs[name], 1),
    ratio: each((name) => ours[name] / theirs[name], 2),
  });
}

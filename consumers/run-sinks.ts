import { quietly } from '../src/async/promises.js';
import type { XImageProducer } from '../src/protocol/contracts.js';
import { type ImageError, toImageError } from '../src/protocol/errors.js';
import { Feed, FeedProducer } from '../src/protocol/feed.js';
import { follow } from '../src/protocol/iterate.js';
import type { Ask } from '../src/protocol/offer.js';
import type { Producer } from '../src/protocol/producer.js';
import { combineDemands } from '../src/stages/demand.js';

/** Takes one production of an image, and resolves to what it made of it. `readImage` and `statistics` are sinks. */
export type Sink<Result = unknown> = (producer: Producer) => Result | Promise<Result>;

/** How each sink ended, under its key. */
export type SinkResults<Sinks extends Record<string, Sink>> = {
  [Key in keyof Sinks]: PromiseSettledResult<Awaited<ReturnType<Sinks[Key]>>>;
};

/**
 * Runs all the sinks from one production, at the pace of the slowest. Each gets every call, however late it starts.
 * One that fails does not stop the others, and the source is released when the last has left. It never rejects.
 *
 * @example
 * const { stats, hash } = await runSinks(producer, { stats: statistics, hash: thumbHash });
 */
export async function runSinks<Sinks extends Record<string, Sink>>(
  producer: XImageProducer,
  sinks: Sinks,
): Promise<SinkResults<Sinks>> {
  const branches = Object.entries(sinks).map(([key, sink]) => ({ key, sink, feed: new Feed() }));
  const finished = new AbortController();
  quietly(() =>
    fanOut(
      producer,
      branches.map(({ feed }) => feed),
      finished.signal,
    ),
  );
  const results = await Promise.allSettled(
    branches.map(async ({ sink, feed }) => {
      try {
        return await sink(new FeedProducer(feed, producer));
      } finally {
        feed.discard();
      }
    }),
  );
  finished.abort('finished');
  return Object.fromEntries(branches.map(({ key }, i) => [key, results[i]])) as SinkResults<Sinks>;
}

async function fanOut(producer: XImageProducer, feeds: Feed[], signal: AbortSignal): Promise<void> {
  let failure: ImageError | undefined;
  const abortAll = (error: ImageError): void => {
    for (const feed of feeds) feed.abort(error);
  };
  const demand: Ask = async (offer) =>
    combineDemands(offer, (await Promise.all(feeds.map((feed) => feed.demands(offer)))).flat());
  try {
    for await (const event of follow(producer, { signal, demand, onAborted: abortAll })) {
      await Promise.all(feeds.map((feed) => feed.push(event)));
      if (feeds.every((feed) => feed.ended)) return;
    }
  } catch (error) {
    failure = toImageError(error, 'SOURCE_FAILED', 'The producer failed');
  }
  for (const feed of feeds) feed.end(failure);
}

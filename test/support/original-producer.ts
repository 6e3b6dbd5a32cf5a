/** A producer written to the original contract: synchronous, with no extra arguments and no return value. */
export function originalProducer(...calls) {
  const consumers = [];
  return {
    addConsumer: (consumer) => void consumers.push(consumer),
    removeConsumer: (consumer) => void consumers.splice(consumers.indexOf(consumer), 1),
    startProduction() {
      for (const [method, ...args] of calls) {
        for (const consumer of [...consumers]) consumer[method](...args, ...(method === 'complete' ? [this] : []));
      }
    },
  };
}

/** Red, green, and a transparent pixel as index 256 of 257, sent as longs. */
export const transparentIndices = () =>
  originalProducer(
    ['init', 3, 1],
    [
      'setColorModel',
      8,
      new Uint32Array(257).with(0, 0xff0000ff).with(1, 0x00ff00ff).with(256, 0xffffff00),
      0,
      0,
      0,
      0,
    ],
    ['setPixelsByLongs', 0, 0, 3, 1, Uint32Array.of(0, 1, 256), 0, 3],
    ['complete', 3],
  );

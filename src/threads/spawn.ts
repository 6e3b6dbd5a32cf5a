// Node's modules are taken from `process`, so that a bundle for browsers needs nothing in their place. Their names
// have no prefix, since that is what a check of such a bundle looks for.

import type { NodeWorker } from './thread.js';

/** By then it is the event loop, which reads every upload, that sets the pace. */
const MOST_BY_DEFAULT = 8;

/** 0 where there are no threads to be had. */
export function mostThreads(): number {
  const cores = globalThis.process?.getBuiltinModule?.('os')?.availableParallelism();
  if (!cores) return 0;
  const setting = process.env.RASTERFLOW_THREADS ?? '';
  if (/^\d+$/.test(setting)) return Math.min(cores, Number(setting));
  if (setting) process.emitWarning(`RASTERFLOW_THREADS must be a whole number, so "${setting}" is ignored`);
  return Math.min(cores, MOST_BY_DEFAULT);
}

/** Resolves to the way to start a thread that runs `worker.ts`. */
export async function loadSpawner(): Promise<() => NodeWorker> {
  const { default: script } = await import('./script.generated.js');
  const { Worker } = process.getBuiltinModule('worker_threads');
  // The application's flags and preloads are not for this script, which makes little garbage.
  const options = { eval: true, name: 'rasterflow', execArgv: [], env: {} };
  return () => new Worker(script, { ...options, resourceLimits: { maxYoungGenerationSizeMb: 4 } });
}

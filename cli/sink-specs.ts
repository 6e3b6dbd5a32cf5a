import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { defaultSinks } from '../consumers/built-in-sinks.js';
import type { Sink } from '../consumers/run-sinks.js';
import { type SinkFactory, SinkRegistry } from '../consumers/sink-registry.js';

/** The sink for `name`, `name:key=value,key=value`, or the same with a module's path for the name. */
export async function loadSink(spec: string): Promise<Sink> {
  const [, name, list] = /^(.*?)(?::([\w-]+=.*))?$/s.exec(spec) ?? [];
  const pairs = list?.split(/,(?=[\w-]+=)/).map((pair) => pair.split(/=(.*)/s, 2)) ?? [];
  const registry = /[\\/]|\.[cm]?js$/.test(name)
    ? new SinkRegistry().register(name, await importFactory(name))
    : defaultSinks();
  return registry.create(name, Object.fromEntries(pairs));
}

async function importFactory(path: string): Promise<SinkFactory> {
  if (!existsSync(path)) throw new Error('There is no such file');
  const { default: factory }: { default?: SinkFactory } = await import(pathToFileURL(resolve(path)).href);
  if (typeof factory === 'function') return factory;
  throw new Error('Its default export must be a function that takes options and returns a sink');
}

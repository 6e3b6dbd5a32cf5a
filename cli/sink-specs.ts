import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { defaultSinks, fileOptionsOf } from '../consumers/built-in-sinks.js';
import { runSinks, type Sink } from '../consumers/run-sinks.js';
import { type SinkFactory, SinkRegistry } from '../consumers/sink-registry.js';
import { writeToFile } from '../consumers/write-image.js';
import { approvalOf, survey } from './loss.js';
import { isSameFile } from './same-file.js';

/** The sink for `name`, `name:key=value,key=value`, or the same with a module's path for the name. */
export async function loadSink(spec: string, input: string): Promise<Sink> {
  const [, name, list] = /^(.*?)(?::([\w-]+=.*))?$/s.exec(spec) ?? [];
  const pairs = list?.split(/,(?=[\w-]+=)/).map((pair) => pair.split(/=(.*)/s, 2)) ?? [];
  const registry = /[\\/]|\.[cm]?js$/.test(name)
    ? new SinkRegistry().register(name, await importFactory(name))
    : defaultSinks();
  const texts: Record<string, string> = Object.fromEntries(pairs);
  const sink = registry.create(name, texts);
  if (name === 'raw' && isSameFile(input, texts.path)) throw new Error('Raw pixels would replace the input');
  return name === 'file' && isSameFile(input, texts.path) ? replacing(input, texts) : sink;
}

/** A `file` sink whose path is the input's. Like `-o`, it fails rather than lose pages or frames. */
function replacing(input: string, texts: Record<string, string>): Sink<string> {
  const { path } = texts;
  const options = fileOptionsOf(texts);
  return async (producer) => {
    const approval = approvalOf(survey(producer, options.format, options.animated), input, path);
    const { file } = await runSinks(producer, { file: (branch) => writeToFile(branch, path, options, approval) });
    if (file.status === 'rejected') throw file.reason;
    return path;
  };
}

async function importFactory(path: string): Promise<SinkFactory> {
  if (!existsSync(path)) throw new Error('There is no such file');
  const { default: factory }: { default?: SinkFactory } = await import(pathToFileURL(resolve(path)).href);
  if (typeof factory === 'function') return factory;
  throw new Error('Its default export must be a function that takes options and returns a sink');
}

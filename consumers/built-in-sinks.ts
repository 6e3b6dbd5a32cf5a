import { IllegalArgumentException } from '../src/connection/exceptions.js';
import { replaceFile } from './output/atomic-file.js';
import { ENCODE_OPTIONS } from './output/options.js';
import { writeRaw } from './raw-writer.js';
import type { Sink } from './run-sinks.js';
import { type SinkFactory, SinkRegistry } from './sink-registry.js';
import { statistics } from './statistics.js';
import { thumbHash } from './thumb-hash.js';
import { optionsForPath, writeImage } from './write-image.js';

/** A new registry with `stats`, `thumbhash`, `file` and `raw`. */
export function defaultSinks(): SinkRegistry {
  return new SinkRegistry()
    .register(
      'stats',
      taking([], () => statistics),
      'histogram, mean and dominant colour, and whether any pixel is transparent',
    )
    .register(
      'thumbhash',
      taking([], () => thumbHash),
      'a ThumbHash placeholder, in base64',
    )
    .register(
      'file',
      taking(['path'], fileSink, ENCODE_OPTIONS),
      'writes path=<file>, with any option of writeImage, such as quality=70',
    )
    .register('raw', taking(['path'], rawSink), 'writes RGBA bytes to path=<file>');
}

function fileSink(texts: Record<string, string>): Sink<string> {
  const options = fileOptionsOf(texts);
  return (producer) => writeImage(producer, texts.path, options).then(() => texts.path);
}

/** The checked options that the texts of a `file` sink stand for. */
export function fileOptionsOf({ path, ...texts }: Record<string, string>): ReturnType<typeof optionsForPath> {
  const entries = Object.entries(texts).map(([name, text]) => [
    name,
    /^(true|false|[1-9]\d*|0)$/.test(text) ? JSON.parse(text) : text,
  ]);
  return optionsForPath(path, Object.fromEntries(entries));
}

function rawSink({ path }: Record<string, string>): Sink<string> {
  return (producer) => replaceFile(path, (output) => writeRaw(producer, output)).then(() => path);
}

function taking(needed: string[], factory: SinkFactory, optional: string[] = []): SinkFactory {
  const names = [...needed, ...optional];
  return (options) => {
    const unknown = Object.keys(options).find((name) => !names.includes(name));
    if (unknown) {
      throw new IllegalArgumentException(`The sink has no option ${unknown}; it takes ${names.join(', ') || 'none'}`);
    }
    const missing = needed.find((name) => !options[name]);
    if (missing) throw new IllegalArgumentException(`The sink needs the option ${missing}`);
    return factory(options);
  };
}

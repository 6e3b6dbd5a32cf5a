import { IllegalArgumentException } from '../src/connection/exceptions.js';
import { replaceFile } from './atomic-file.js';
import { writeRaw } from './raw-writer.js';
import type { Sink } from './run-sinks.js';
import { type SinkFactory, SinkRegistry } from './sink-registry.js';
import { statistics } from './statistics.js';
import { thumbHash } from './thumb-hash.js';
import { outputFormatOf, writeImage } from './write-image.js';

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
    .register('file', taking(['path'], fileSink), 'writes path=<file> in the format that its extension names')
    .register('raw', taking(['path'], rawSink), 'writes RGBA bytes to path=<file>');
}

function fileSink({ path }: Record<string, string>): Sink<string> {
  outputFormatOf(path);
  return (producer) => writeImage(producer, path).then(() => path);
}

function rawSink({ path }: Record<string, string>): Sink<string> {
  return (producer) => replaceFile(path, (output) => writeRaw(producer, output)).then(() => path);
}

function taking(names: string[], factory: SinkFactory): SinkFactory {
  return (options) => {
    const unknown = Object.keys(options).find((name) => !names.includes(name));
    if (unknown) {
      throw new IllegalArgumentException(`The sink has no option ${unknown}; it takes ${names.join(', ') || 'none'}`);
    }
    const missing = names.find((name) => !options[name]);
    if (missing) throw new IllegalArgumentException(`The sink needs the option ${missing}`);
    return factory(options);
  };
}

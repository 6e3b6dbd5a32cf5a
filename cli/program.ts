import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, Option } from 'commander';
import { formatSize, parseFit } from '../server/values.js';
import { LONGEST_TIMER_MS } from '../src/async/promises.js';
import { withDecoderOptions } from './decoder-options.js';
import { INPUT_HELP, withInputOptions } from './input-options.js';
import { withMetadataOptions } from './metadata-options.js';
import { hidePasswords } from './passwords.js';
import { flagParser, integerParser, parseOnce } from './values.js';

/** What a command's module exports: a function of its argument, its flags and Ctrl-C. */
interface CommandModule {
  run(argument: never, options: never, signal: AbortSignal, command: Command): Promise<void> | void;
}

const parseSizes = (text: string): string[] => text.split(',').map((size) => formatSize(parseFit(size.trim())));
const parseAutoFormats = (text: string): string[] =>
  text.split(',').map((name) => {
    if (/^(avif|webp)$/.test(name.trim())) return name.trim();
    throw new InvalidArgumentError('It must be avif, webp, or both with a comma between them.');
  });
const parseQuality = integerParser(1, 100);
const parseMilliseconds = integerParser(1, LONGEST_TIMER_MS);

/** All commands and their flags. A command's code is loaded when it runs. `signal` is Ctrl-C. */
export function createProgram(signal: AbortSignal): Command {
  const { version } = createRequire(import.meta.url)('rasterflow/package.json') as { version: string };
  const program = new Command('rasterflow')
    .description('Decode images while their bytes are still arriving.')
    .version(version)
    .showHelpAfterError('(add --help for usage)')
    .configureOutput({ outputError: (text, write) => write(hidePasswords(text)) })
    .exitOverride();

  function add(name: string, description: string, load: () => Promise<CommandModule>): Command {
    const command = program.command(name).description(description);
    return command.action(async () =>
      (await load()).run(command.processedArgs[0] as never, command.opts() as never, signal, command),
    );
  }

  const convert = add('convert', 'resize and convert files, folders and pipes', () => import('./commands/convert.js'))
    .argument('<input...>', `a folder, ${INPUT_HELP}`)
    .requiredOption(
      '-o, --output <path>',
      'a file, a folder that exists or ends in a slash, or - for standard output',
      parseOnce('There is one -o.'),
    )
    .addOption(
      new Option('--cover <WxH>', 'fill this size, and cut off the rest')
        .argParser(flagParser(parseFit))
        .conflicts(['fit', 'contain']),
    )
    .addOption(
      new Option('--contain <WxH>', 'fit inside this size, and add borders')
        .argParser(flagParser(parseFit))
        .conflicts('fit'),
    )
    .option(
      '--position <where>',
      "what --cover keeps or where --contain puts it, such as top, 'left bottom' or the focal point 0.3,0.2; --cover also takes attention and entropy",
    )
    .option(
      '--format <name>',
      "jpeg, png, apng, webp, gif, avif or tiff; by default the output's extension, or the input's format",
    )
    .option('--skip-existing', 'leave out each input whose output is there already')
    .option('--quality <n>', 'from 1 to 100', parseQuality);
  withInputOptions(withMetadataOptions(convert));

  withInputOptions(
    add('decode', 'decode an image as it arrives, into a file, a pipe or sinks', () => import('./commands/decode.js'))
      .argument('<input>', INPUT_HELP)
      .option(
        '-o, --output <file>',
        'the file to write; its extension picks the format',
        parseOnce('There is one -o; write more files with --sink file:path=<file>.'),
      )
      .option('--quality <n>', 'the quality of that file, from 1 to 100', parseQuality)
      .option('--raw', 'write RGBA rows or frames to standard output')
      .option(
        '--sink <name[:key=value,...]>',
        'a sink or the path of a module, whose result is printed as JSON; may be repeated',
        (spec: string, specs: string[] = []) => [...specs, spec],
      )
      .option('--json', 'print a summary'),
  );

  withInputOptions(
    add('info', 'print what the headers say, without reading further', () => import('./commands/info.js'))
      .argument('<input...>', INPUT_HELP)
      .option('--json', 'print an array with an object for each input'),
  );

  withInputOptions(
    add(
      'frames',
      'write each frame as a numbered PNG, and their durations to frames.json',
      () => import('./commands/frames.js'),
    )
      .argument('<input>', INPUT_HELP)
      .requiredOption('-o, --output <folder>', 'the folder to write to; it is made if it is missing'),
  );

  withInputOptions(
    add(
      'view',
      'paint rows, passes and frames in the terminal as they arrive; q quits',
      () => import('./commands/view.js'),
    ).argument('<input>', INPUT_HELP),
  );

  withDecoderOptions(
    add(
      'serve',
      'serve resized images from a folder or an origin, with a viewer for the browser',
      () => import('./commands/serve.js'),
    )
      .argument('[folder]', 'the images to serve; without it or --origin, generated samples')
      .option('--origin <url>', 'fetch the images from under this http(s) URL, or from s3://bucket/prefix')
      .option('--variants <module>', 'serve only the variants that this module exports, as ?variant=<name>')
      .option(
        '--auto-formats <name,...>',
        'what format=auto may choose, in order, such as avif,webp; by default webp',
        parseAutoFormats,
      )
      .option('--sizes <WxH,...>', 'the only sizes that a query may name, such as 400x,64x64', flagParser(parseSizes))
      .option('--max-age <seconds>', 'how long a cache may keep an image', integerParser(0), 3600)
      .option('--port <n>', 'the port; 0 picks a free one', integerParser(0, 65_535), 8080)
      .option('--host <address>', 'the address to listen on', '127.0.0.1')
      .option('--concurrency <n>', 'images that are fetched and decoded at once', integerParser(1), 16)
      .option('--queue <n>', 'requests that may wait for a turn, before the answer is 503', integerParser(0), 256)
      .option('--deadline <ms>', 'the longest time for a whole request', parseMilliseconds, 300_000)
      .option(
        '--send-timeout <ms>',
        'the longest wait for a client that has stopped reading',
        parseMilliseconds,
        30_000,
      )
      .addHelpText(
        'after',
        '\nWith RASTERFLOW_SIGNING_KEYS=<key,...> in the environment, every image needs a signed URL.',
      ),
  );

  add('sinks', 'list the sinks that decode --sink takes', () => import('./commands/sinks.js'));
  return program;
}

import { probe } from '../../consumers/probe.js';
import { describeSize, type Size } from '../../src/pixels/geometry.js';
import type { ImageInfo } from '../../src/protocol/contracts.js';
import { errorJson, printable, printJson, reportFailure } from '../exit.js';
import { openInput } from '../input.js';
import type { InputOptions } from '../input-options.js';

export async function run(
  inputs: string[],
  options: InputOptions & { json?: boolean },
  signal: AbortSignal,
): Promise<void> {
  const results: object[] = [];
  for (const input of inputs) {
    try {
      const header = await probe((await openInput(input, options, signal)).producer);
      results.push({ input, ...header });
      if (!options.json) console.log(printable(`${input}: ${describeHeader(header)}`));
    } catch (error) {
      if (signal.aborted) return;
      results.push({ input, error: errorJson(error) });
      reportFailure(input, error);
    }
  }
  if (options.json) printJson(results);
}

function describeHeader(header: Size & ImageInfo): string {
  const { format, colorType, bitDepth, hasAlpha, progressive, orientation, loop, pages = 1 } = header;
  const facts = [
    `${format} ${describeSize(header)}`,
    `${bitDepth}-bit ${colorType}${hasAlpha ? ' with alpha' : ''}`,
    progressive && 'progressive',
    orientation !== 1 && `orientation ${orientation}`,
    loop === 0 && 'loops for ever',
    loop !== undefined && loop > 1 && `plays ${loop} times`,
    pages > 1 && `${pages} pages`,
  ];
  return facts.filter(Boolean).join(', ');
}

// What makes `serve` safe on a public address: variants and signing keys.

import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ImageHandlerOptions, Settings } from '../server/options.js';
import { isLoopback } from '../server/server.js';
import { checkKey } from '../server/signing.js';

type Variants = NonNullable<ImageHandlerOptions['variants']>;

const KEYS_VARIABLE = 'RASTERFLOW_SIGNING_KEYS';

export async function importVariants(path: string): Promise<Variants> {
  if (!existsSync(path)) throw new Error('There is no such file');
  const exported: { variants?: Variants; default?: Variants } = await import(pathToFileURL(resolve(path)).href);
  const variants = exported.variants ?? exported.default;
  if (variants && typeof variants === 'object') return variants;
  throw new Error('It must export an object of variants, as its default or as `variants`');
}

/** An empty variable is most likely a secret that failed to arrive, and must not leave the server open. */
export function signingKeysIn(environment: NodeJS.ProcessEnv): Pick<ImageHandlerOptions, 'signingKeys'> {
  const text = environment[KEYS_VARIABLE];
  if (text === undefined) return {};
  if (!text.trim()) throw new Error(`${KEYS_VARIABLE} is set but empty`);
  const signingKeys = text.split(',').map((key) => key.trim());
  for (const [i, key] of signingKeys.entries()) checkKey(`Key ${i + 1} of ${KEYS_VARIABLE}`, key);
  return { signingKeys };
}

export function exposureWarning(address: string, { isGuarded }: Pick<Settings, 'isGuarded'>): string | undefined {
  if (isGuarded || isLoopback(address)) return undefined;
  return `Anybody who reaches ${address} can ask for full-size images and upload files to decode. Give --variants, or set ${KEYS_VARIABLE}`;
}

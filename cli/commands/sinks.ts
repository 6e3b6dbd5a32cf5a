import { defaultSinks } from '../../consumers/built-in-sinks.js';

export function run(): void {
  const modules = {
    name: './file.mjs',
    description: 'your own: the default export is (options) => async (producer) => result',
  };
  for (const { name, description } of [...defaultSinks().list(), modules]) {
    console.log(`${name.padEnd(12)}${description}`);
  }
}

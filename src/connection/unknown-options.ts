const warned = new Set<string>();

/** Gives one process warning for each name that is not `known`. A misspelt option would else do nothing, in silence. */
export function warnOfUnknownOptions(owner: string, options: object, known: readonly string[]): void {
  for (const name of Object.keys(options)) {
    const message = `${owner} has no option ${name}; its options are ${known.join(', ')}`;
    if (known.includes(name) || warned.has(message)) continue;
    warned.add(message);
    globalThis.process?.emitWarning?.(message, { code: 'RASTERFLOW_UNKNOWN_OPTION' });
  }
}

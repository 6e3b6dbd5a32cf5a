import { fstatSync, statSync } from 'node:fs';

/** What is the same for every link to a file and every spelling of its path. `-` is standard input. */
export function identityOf(path: string): string | undefined {
  try {
    const { dev, ino } = path === '-' ? fstatSync(0, { bigint: true }) : statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return undefined; // Whoever opens it reports why.
  }
}

export function isSameFile(input: string, output: string): boolean {
  const identity = identityOf(input);
  return identity !== undefined && identity === identityOf(output);
}

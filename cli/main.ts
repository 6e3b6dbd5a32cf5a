#!/usr/bin/env node
import { CommanderError } from 'commander';
import { ExitStatus, reportFailure } from './exit.js';
import { createProgram } from './program.js';

const interrupt = new AbortController();
// A second Ctrl-C finds no listener, and ends the process at once.
process.once('SIGINT', () => interrupt.abort());
// A closed pipe, as after `| head`, is the reader's way of saying that it has enough.
process.stdout.on(
  'error',
  (error: NodeJS.ErrnoException) => error.code === 'EPIPE' || reportFailure('standard output', error),
);

try {
  await createProgram(interrupt.signal).parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error.exitCode === 0 ? ExitStatus.success : ExitStatus.usage;
}
if (interrupt.signal.aborted) process.exitCode = ExitStatus.interrupted;

import type { ClientRequest } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { byClients, withChild } from './child.js';

const REQUESTS = 200;
const CLIENTS = 32;
const PATIENCE_MS = 1500;
/** How much the resting memory of the last round may exceed the most of the rounds before it. */
const PLATEAU = 1.15;

export interface Soak {
  title: string;
  flags: string[];
  /** Resolves to whether the answer to the `n`th good request was right. */
  behave(url: string, n: number): Promise<boolean>;
  /** Does the `n`th misdeed. It resolves to `false` if that looked like a success, or to a request that stays open. */
  misbehave(url: string, n: number): Promise<ClientRequest | boolean>;
}

/** Rounds of requests to `rasterflow serve`, a third of them bad. Resolves to whether all held. */
export function soak({ title, flags, behave, misbehave }: Soak, count: number): Promise<boolean> {
  const bounds = `--port 0 --queue ${CLIENTS} --send-timeout ${2 * PATIENCE_MS} --limit idleTimeoutMs=${PATIENCE_MS}`;
  return withChild(['dist/cli/main.js', 'serve', ...bounds.split(' '), ...flags], async (server) => {
    await behave(server.url, 0);
    await sleep(6000); // Idle connections close.
    const idle = server.openFiles();
    const rounds: { right: number; wrong: number; leftOpen: number; residentMb: number; seconds: number }[] = [];
    while (rounds.length < count) {
      const [start, tally] = [performance.now(), { right: 0, wrong: 0 }];
      // These keep their sockets until the round has been measured, so the server has to end them.
      const stalled: ClientRequest[] = [];
      await byClients(CLIENTS, REQUESTS, async (n) => {
        const isGood = n % 3 !== 2;
        const result = await (isGood ? behave : misbehave)(server.url, Math.floor(n / 3)).catch(console.error);
        if (typeof result === 'object') stalled.push(result);
        else if (!result) tally.wrong++;
        else if (isGood) tally.right++;
      });
      const seconds = Math.round((performance.now() - start) / 1000);
      rounds.push({
        ...tally,
        leftOpen: await server.leftOpen(idle),
        residentMb: server.megabytes('resident'),
        seconds,
      });
      for (const request of stalled) request.destroy();
    }
    console.log(`${title}: rounds of ${REQUESTS} requests from ${CLIENTS} clients, a third of which stall or break`);
    console.table(rounds);
    const resident = rounds.map((round) => round.residentMb);
    const grows = resident[count - 1] > PLATEAU * Math.max(...resident.slice(0, -1));
    return !grows && rounds.every(({ wrong, leftOpen }) => wrong === 0 && leftOpen === 0);
  });
}

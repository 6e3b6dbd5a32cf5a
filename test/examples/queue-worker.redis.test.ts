import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { Queue } from 'bullmq';
import sharp from 'sharp';
import { expect, onTestFinished, test, vi } from 'vitest';
import { picture } from '../support/builders/pictures.js';
import { fromRoot, node } from '../support/command.js';
import { scratch } from '../support/files.js';
import { expectSamePixels, sharpPixels } from '../support/record.js';

async function startRedis(folder) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const redis = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', folder]);
  onTestFinished(() => void redis.kill());
  await new Promise((resolve, reject) => {
    redis.on('error', reject).stdout.on('data', (text) => String(text).includes('Ready to accept') && resolve());
  });
  return port;
}

test('every output is whole when one of two workers is ended in the middle of a job', async () => {
  const path = scratch();
  const port = await startRedis(path());
  const queue = new Queue('images', { connection: { host: '127.0.0.1', port } });
  onTestFinished(() => queue.close());
  const workers = [0, 1].map(
    () =>
      node([fromRoot('build/examples/queue-worker.js')], {
        env: { ...process.env, REDIS_HOST: '127.0.0.1', REDIS_PORT: port },
      }).child,
  );
  for (const worker of workers) onTestFinished(() => void worker.kill('SIGKILL'));

  const file = await picture(2400, 1800).jpeg({ quality: 95 }).toBuffer();
  writeFileSync(path('in'), file);
  writeFileSync(path('bad'), 'no image');
  const names = ['a', 'b', 'c', 'd'];
  await queue.addBulk(names.map((name) => ({ name, data: { input: path('in'), output: path(name) } })));
  await queue.add('bad', { input: path('bad'), output: path('bad') }, { attempts: 3 });

  const running = await vi.waitUntil(
    async () =>
      (await queue.getActive()).find((job) => job?.progress.bytesRead > 0 && job.progress.bytesRead < file.length / 2),
    { timeout: 30_000, interval: 10 },
  );
  workers.find(({ pid }) => String(pid) === running.processedBy).kill('SIGKILL');
  await vi.waitUntil(async () => (await queue.getCompletedCount()) === names.length, {
    timeout: 120_000,
    interval: 200,
  });

  const again = await queue.getJob(running.id);
  expect([again.attemptsStarted, again.returnvalue.placeholder.length > 10]).toEqual([2, true]);
  for (const name of names) {
    expectSamePixels(await sharpPixels(readFileSync(path(`${name}.png`))), await sharpPixels(file));
    expect(
      (
        await sharp(path(`${name}.jpg`))
          .raw()
          .toBuffer()
      ).length,
    ).toBe(200 * 150 * 3);
  }
  expect((await queue.getFailed()).map(({ name, attemptsMade }) => [name, attemptsMade])).toEqual([['bad', 1]]);
  expect(readdirSync(path())).not.toContain('bad.png');
});

test('no progress lands after a job has been removed', async () => {
  const path = scratch();
  const port = await startRedis(path());
  const queue = new Queue('images', { connection: { host: '127.0.0.1', port } });
  onTestFinished(() => queue.close());
  writeFileSync(path('in'), await picture(64, 48).jpeg().toBuffer());
  writeFileSync(path('bad'), 'no image');
  const opts = { removeOnComplete: true, removeOnFail: true };
  const inputs = ['in', 'bad', 'missing', 'in', 'in'];
  await queue.addBulk(inputs.map((name) => ({ name, data: { input: path(name), output: path('out') }, opts })));
  const kept = await queue.add('kept', { input: path('in'), output: path('out') });

  const { child, done } = node([fromRoot('build/examples/queue-worker.js')], {
    env: { ...process.env, REDIS_HOST: '127.0.0.1', REDIS_PORT: port },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  await vi.waitUntil(() => kept.isCompleted(), { timeout: 30_000, interval: 10 });
  const { progress } = await queue.getJob(kept.id);
  child.kill('SIGTERM');
  expect([(await done).stderr, progress.done]).toEqual(['', true]);
});

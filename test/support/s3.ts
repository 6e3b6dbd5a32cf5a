import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  CreateBucketCommand,
  DeleteObjectCommand,
  ListMultipartUploadsCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { fromRoot } from './command.js';

const LOOPBACK = '127.0.0.1';
const REGION = 'us-east-1';
const KEYS = { accessKeyId: 'made-up-key', secretAccessKey: 'made-up-secret' };
const BUCKET = 'images';
const START_MS = 90_000;

process.env.AWS_EC2_METADATA_DISABLED = 'true';

/** A client that can reach nothing but `endpoint`. */
export function s3Client(endpoint, options = {}) {
  if (!/^http:\/\/127\.0\.0\.1:\d+$/.test(endpoint)) throw new Error(`${endpoint} is no port on loopback`);
  return new S3Client({ region: REGION, credentials: { ...KEYS }, forcePathStyle: true, ...options, endpoint });
}

function findWeed() {
  if (!spawnSync('weed', ['version']).error) return 'weed';
  const prefix = fromRoot('build/seaweedfs');
  const weed = join(prefix, 'bin/weed');
  if (existsSync(weed)) return weed;
  if (spawnSync('micromamba', ['--version']).error)
    throw new Error('Put `weed` (SeaweedFS) or `micromamba` on the PATH');
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  execFileSync('micromamba', ['create', '--quiet', '--yes', '--prefix', prefix, ...channel, 'seaweedfs']);
  return weed;
}

/** A free port for each of SeaweedFS's listeners, by its flag. */
async function freePorts() {
  const flags = ['master', 'volume', 'filer', 's3'].flatMap((part) => [`${part}.port`, `${part}.port.grpc`]);
  const servers = flags.map(() => createServer().listen(0, LOOPBACK));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = Object.fromEntries(flags.map((flag, i) => [flag, servers[i].address().port]));
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

function spawnWeed(weed, folder, ports) {
  const credentials = [{ accessKey: KEYS.accessKeyId, secretKey: KEYS.secretAccessKey }];
  const identities = [{ name: 'tests', credentials, actions: ['Admin', 'Read', 'Write', 'List'] }];
  writeFileSync(join(folder, 's3.json'), JSON.stringify({ identities }));
  const flags = {
    dir: folder,
    ip: LOOPBACK,
    'ip.bind': LOOPBACK,
    ...ports,
    'master.telemetry': false,
    'master.volumeSizeLimitMB': 1024,
    'volume.max': 32,
    'filer.localSocket': join(folder, 'filer.sock'),
    s3: true,
    's3.config': join(folder, 's3.json'),
    's3.port.iceberg': 0,
    's3.localSocket': join(folder, 's3.sock'),
  };
  const log = openSync(join(folder, 'log'), 'w');
  const args = Object.entries(flags).map(([name, value]) => `-${name}=${value}`);
  const child = spawn(weed, [`-logdir=${folder}`, 'server', ...args], { cwd: folder, stdio: ['ignore', log, log] });
  closeSync(log);
  return child;
}

async function makeBucket(client) {
  await client.send(new CreateBucketCommand({ Bucket: BUCKET })).catch((error) => {
    if (!error.name.startsWith('BucketAlready')) throw error;
  });
  // A new master holds the second write for some 20 s, while it waits for more volume servers. No test should pay that.
  for (const Body of ['first', 'second'])
    await client.send(new PutObjectCommand({ Bucket: BUCKET, Key: 'ready', Body }));
  await client.send(new DeleteObjectCommand({ Bucket: BUCKET, Key: 'ready' }));
}

/** A SeaweedFS on loopback with one empty bucket, until `stop`. `env` leads a child process's SDK to it. */
export async function startS3() {
  const weed = findWeed();
  const ports = await freePorts();
  const endpoint = `http://${LOOPBACK}:${ports['s3.port']}`;
  const client = s3Client(endpoint);
  const folder = mkdtempSync(join(tmpdir(), 'rasterflow-s3-'));
  const child = spawnWeed(weed, folder, ports);
  const exited = once(child, 'exit');
  async function stop() {
    client.destroy();
    child.kill('SIGKILL');
    await exited;
    rmSync(folder, { recursive: true, force: true });
  }

  for (const deadline = Date.now() + START_MS; ; await sleep(200)) {
    const error = await makeBucket(client).catch((error) => error);
    if (!error) break;
    if (child.exitCode === null && child.signalCode === null && Date.now() < deadline) continue;
    const log = readFileSync(join(folder, 'log'), 'utf8').slice(-2000);
    await stop();
    throw new Error(`SeaweedFS did not start:\n${log}`, { cause: error });
  }

  return {
    endpoint,
    client,
    bucket: BUCKET,
    env: {
      AWS_ENDPOINT_URL: endpoint,
      AWS_REGION: REGION,
      AWS_ACCESS_KEY_ID: KEYS.accessKeyId,
      AWS_SECRET_ACCESS_KEY: KEYS.secretAccessKey,
      AWS_EC2_METADATA_DISABLED: 'true',
    },
    /** The keys of the objects and of the open multipart uploads under a prefix. */
    async contents(prefix) {
      const { Contents = [] } = await client.send(new ListObjectsV2Command({ Bucket: BUCKET, Prefix: prefix }));
      const { Uploads = [] } = await client.send(new ListMultipartUploadsCommand({ Bucket: BUCKET }));
      const keysOf = (list) => list.map(({ Key }) => Key).filter((key) => key.startsWith(prefix));
      return { keys: keysOf(Contents), uploads: keysOf(Uploads) };
    },
    stop,
  };
}

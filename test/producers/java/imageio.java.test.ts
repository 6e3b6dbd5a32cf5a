import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { defaultFormats, ImageProducer, probe, readImage } from 'rasterflow';
import {
  getProcessId,
  ImageVirtualMachine,
  imageIOFormat,
  JavaProcess,
  JavaVirtualMachine,
  VirtualMachine,
} from 'rasterflow/java';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { CLASS_PATH, gammaProfile, icns, pcx, psd, psdWithProfile, tga } from '../../support/builders/imageio.js';
import { bytes, displayP3, noise, picture, uint16 } from '../../support/builders/pictures.js';
import { fromRoot, node, rasterflow } from '../../support/command.js';
import { scratch } from '../../support/files.js';
import { ABORTED, consumer, DONE, expectSamePixels, record, sharpPixels } from '../../support/record.js';
import { chunked, never, stalling } from '../../support/sources.js';

const shared = new JavaVirtualMachine({ classPath: CLASS_PATH });
afterAll(() => shared.dispose());

const open = (source, options, vm = shared) =>
  new ImageProducer(source, { formats: [...defaultFormats, imageIOFormat(vm)], ...options });
const processOf = (vm) => vm.getJavaVM(getProcessId());
const large = tga(700, 500);

function ownVm(options) {
  const vm = new JavaVirtualMachine({ classPath: CLASS_PATH, ...options });
  onTestFinished(() => vm.dispose());
  return vm;
}

/** A zombie has ended too. */
function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test('a TGA comes pixel for pixel, in bands', async () => {
  const got = await record(open(chunked(large.file, [50_000])));
  expect([got.status, got.info.format, got.warnings, got.rects.length > 1]).toEqual([DONE, 'tga', [], true]);
  expectSamePixels(got.rgba, large.rgba);
});

test('grey keeps its levels, and 16 bits stay', async () => {
  expect([...(await record(open(psd(2, 1, 8, [10, 128])))).rgba]).toEqual([10, 10, 10, 255, 128, 128, 128, 255]);
  const { image } = await readImage(open(psd(1, 1, 16, uint16(0x1234), uint16(0x5678), uint16(0x9abc))));
  expect([0, 1, 2].map((channel) => image.getSample(channel, 0, 0))).toEqual([0x1234, 0x5678, 0x9abc]);
});

const srgbOf = (light) => (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055);
const lightOf = (level) => (level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4);

test.each([
  [8, 2.25],
  [8, 1.75],
  [16, 2.25],
  [16, 1.75],
])('grey of %i bits with a gamma of %f comes as sRGB', async (depth, gamma) => {
  const max = 2 ** depth - 1;
  const levels = [0, 0.25, 0.5, 0.75, 1].map((share) => Math.round(share * max));
  const file = psdWithProfile(gammaProfile(gamma), 5, 1, depth, depth === 8 ? levels : levels.flatMap(uint16));
  expect(await probe(open(file))).toMatchObject({ bitDepth: depth, colorType: 'gray' });
  const { rgba } = await record(open(file));
  for (const [x, level] of levels.entries()) {
    expect(Math.abs(rgba[4 * x] - 255 * srgbOf((level / max) ** gamma))).toBeLessThan(1.5);
  }
});

test('colour with a profile keeps 16 bits', async () => {
  // The two pixels are one and the same in 8 bits.
  const planes = [0x9010, 0x7010, 0x5010].map((level) => [level, level + 0x60].flatMap(uint16));
  const { image } = await readImage(open(psdWithProfile(await displayP3(), 2, 1, 16, ...planes)));
  const [red, green] = [0x9010, 0x7010].map((level) => lightOf(level / 0xffff));
  const expected = 0xffff * srgbOf(1.2249 * red - 0.2249 * green);
  expect(Math.abs(image.getSample(0, 0, 0) - expected)).toBeLessThan(100);
  expect(Math.abs(image.getSample(0, 1, 0) - image.getSample(0, 0, 0) - 0x60)).toBeLessThan(16);
});

test('a PCX has the colours of its palette, or says that it is grey', async () => {
  const palette = noise(768);
  expect([...(await record(open(pcx(2, [12], palette)))).rgba.subarray(0, 3)]).toEqual([...palette.subarray(36, 39)]);
  expect([...(await record(open(pcx(2, [12])))).rgba.subarray(0, 3)]).toEqual([12, 12, 12]);
});

// With rows of level 12, an even cut puts what looks like the palette's marker where the plug-in looks for it.
test.each([1, 2, 3, 400, 768, 769, 800])('a PCX without its last %i bytes is cut short', async (missing) => {
  const file = pcx(2, Array(500).fill(12), noise(768)).subarray(0, -missing);
  expect((await record(open(file))).error?.code).toBe('TRUNCATED');
});

test.each([false, true])('each size of an ICNS is a page (table of contents: %s)', async (contents) => {
  const [small, big] = await Promise.all([128, 256].map((side) => picture(side, side, 4).png().toBuffer()));
  const entries = Object.entries({ is32: noise(1024), s8mk: noise(256), ic07: small, ic08: big, icnV: noise(4) });
  const file = icns(entries, { contents });
  expect(await probe(open(file))).toMatchObject({ pages: 3, width: 16 });
  expect(await probe(open(file, { page: 2 }))).toMatchObject({ pages: 3, width: 256 });
  expect((await record(open(file))).status).toBe(DONE);
  expectSamePixels((await record(open(file, { page: 1 }))).rgba, await sharpPixels(small));
});

test('init comes from the header', async () =>
  expect(await probe(open(stalling(psd(700, 500, 8, Buffer.alloc(700 * 500)), 20_000).source))).toMatchObject({
    width: 700,
    height: 500,
  }));

test('one VM serves many at once, beside one that is stuck and one that is aborted', async () => {
  const { pid } = await processOf(shared);
  const abort = new AbortController();
  const stuck = open(large.file, { signal: abort.signal });
  stuck.addConsumer(consumer({ setPixelsByLongs: never }));
  const outcome = stuck.startProduction();
  const images = [1, 2, 3, 4, 5, 6].map((seed) => tga(200, 400, seed));
  const [aborted, ...all] = await Promise.all([
    record(open(stalling(large.file, 9000).source, { signal: AbortSignal.timeout(200) })),
    ...images.map(({ file }) => record(open(file))),
  ]);
  for (const [i, { rgba }] of all.entries()) expectSamePixels(rgba, images[i].rgba);
  abort.abort();
  expect([aborted.status, (await outcome).status, (await processOf(shared)).pid]).toEqual([ABORTED, ABORTED, pid]);
});

test.each([
  ['a vast canvas', psd(30_000, 30_000, 8, [0]), {}, 'LIMIT_EXCEEDED', /maxPixels/],
  ['too many bytes', large.file, { limits: { maxBytes: 9999 } }, 'LIMIT_EXCEEDED', /maxBytes/],
  ['more than the heap', psd(16_000, 16_000, 16, [0], [0], [0]), {}, 'LIMIT_EXCEEDED', /maxHeapMb/],
  ['a cut file', large.file.subarray(0, 9999), {}, 'TRUNCATED', /cut short/],
  ['32 bits a channel', psd(1, 1, 32, ...Array(3).fill([0x3f, 0, 0, 0])), {}, 'UNSUPPORTED_FORMAT', /32 bits/],
  ['a missing page', large.file, { page: 3 }, 'UNSUPPORTED_FORMAT', /page/],
  ['a PDF', bytes('%PDF-1.7', Array(99).fill(32)), {}, 'UNSUPPORTED_FORMAT', /PDF.*No ImageIO plug-in/],
])('%s is an error', async (_name, file, options, code, message) => {
  const producer = open(file, options);
  producer.addConsumer(consumer());
  expect((await producer.startProduction()).error).toMatchObject({ code, message: expect.stringMatching(message) });
});

test('each form of ID gives its object, and calls that race start one VM', async () => {
  const vm = ownVm();
  const [bare, counted, images] = await Promise.all(
    [[], [0], [1]].map((form) => vm.getJavaVM(Uint8Array.of(...getProcessId(), ...form))),
  );
  expect([bare, counted, images].map((each) => each.constructor)).toEqual([
    JavaProcess,
    VirtualMachine,
    ImageVirtualMachine,
  ]);
  expect([counted.process === bare, images.virtualMachine === counted, vm.isVMStarted()]).toEqual([true, true, true]);

  counted.acquire();
  vm.dispose();
  expect(bare.running).toBe(true);
  counted.release();
  await bare.ended;
  expect(isRunning(bare.pid)).toBe(false);
});

test('the VM opens no port', async () => {
  await record(open(large.file));
  const { pid } = await processOf(shared);
  const inodes = readdirSync(`/proc/${pid}/fd`).flatMap(
    (fd) => /^socket:\[(\d+)/.exec(readlinkSync(`/proc/${pid}/fd/${fd}`))?.[1] ?? [],
  );
  const tables = readdirSync(`/proc/${pid}/net`).filter((name) => /^(tcp|udp)6?$/.test(name));
  const ports = tables.flatMap((name) =>
    readFileSync(`/proc/${pid}/net/${name}`, 'utf8')
      .split('\n')
      .map((line) => line.trim().split(/\s+/)[9]),
  );
  expect([inodes.length > 0, inodes.filter((inode) => ports.includes(inode))]).toEqual([true, []]);
});

test('a VM that ends in the middle of an image fails that image, and the next starts another', async () => {
  const vm = ownVm();
  const { pid } = await processOf(vm);
  const producer = open(stalling(psd(700, 500, 8, Buffer.alloc(700 * 500)), 20_000).source, {}, vm);
  producer.addConsumer(consumer({ init: () => process.kill(pid, 'SIGKILL') }));
  expect((await producer.startProduction()).error.message).toMatch(/Java VM ended with SIGKILL/);
  expect(vm.isVMStarted()).toBe(false);
  expectSamePixels((await record(open(large.file, {}, vm))).rgba, large.rgba);
});

test('a plug-in that prints corrupts nothing, and one that hangs goes with its VM', async () => {
  const path = scratch();
  execFileSync('javac', ['-d', path(), fromRoot('test/producers/java/UnrulyPlugin.java')]);
  mkdirSync(path('META-INF/services'), { recursive: true });
  writeFileSync(path('META-INF/services/javax.imageio.spi.ImageReaderSpi'), 'UnrulyPlugin');
  const vm = ownVm({ classPath: [path(), ...CLASS_PATH] });
  expect((await record(open(Buffer.alloc(99, 'unknown '), {}, vm))).error.message).toMatch(/No ImageIO plug-in/);
  expectSamePixels((await record(open(large.file, {}, vm))).rgba, large.rgba);

  const { ended } = await processOf(vm);
  expect((await record(open(Buffer.alloc(99, 0xff), { signal: AbortSignal.timeout(1000) }, vm))).status).toBe(ABORTED);
  await ended;
});

test.each([
  ['exits by itself', ''],
  ['is killed', 'process.kill(process.pid, "SIGKILL")'],
])('the VM ends when Node %s', async (_name, last) => {
  const script = `import { getProcessId, JavaVirtualMachine } from 'rasterflow/java';
    const { pid } = await new JavaVirtualMachine().getJavaVM(getProcessId());
    process.stdout.write(String(pid), () => { ${last} });`;
  const { child, done } = node(['--input-type=module', '-e', script], { cwd: fromRoot('.') });
  const pid = Number((await once(child.stdout, 'data'))[0]);
  expect([pid > 0, (await done).status]).toEqual([true, last ? null : 0]);
  await vi.waitUntil(() => !isRunning(pid), { timeout: 5000 });
});

test('--java-class-path', async () => {
  const path = scratch();
  writeFileSync(path('in'), large.file);
  expect(
    await rasterflow('decode', path('in'), '-o', path('out.png'), '--java-class-path', CLASS_PATH.join(delimiter)),
  ).toMatchObject({ status: 0, stderr: '' });
  expectSamePixels(await sharpPixels(path('out.png')), large.rgba);
});

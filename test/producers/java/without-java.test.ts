import { defaultFormats } from 'rasterflow';
import { getProcessId, imageIOFormat, JavaVirtualMachine } from 'rasterflow/java';
import { expect, test, vi } from 'vitest';
import { tga } from '../../support/builders/imageio.js';
import { jpeg } from '../../support/builders/jpeg.js';
import { scratch } from '../../support/files.js';
import { DONE, record } from '../../support/record.js';

const read = (file, vm) => record(file, { formats: [...defaultFormats, imageIOFormat(vm)] });

test('a JPEG, an error page and a foreign ID never ask for Java', async () => {
  const vm = new JavaVirtualMachine({ javaHome: scratch()() });
  const id = getProcessId();
  for (const foreign of [new Uint8Array(16), id.subarray(1), Uint8Array.of(...id, 2), Uint8Array.of(...id, 1, 0)]) {
    expect(await vm.getJavaVM(foreign)).toBeUndefined();
  }
  expect([vm.isVMStarted(), vm.isVMEnabled(), vm.startError]).toEqual([false, true, undefined]);
  const asked = vi.spyOn(vm, 'getJavaVM');
  expect((await read(jpeg({ width: 9, height: 9 }), vm)).status).toBe(DONE);
  expect((await read(Buffer.from('<!doctype html>'), vm)).error.message).toMatch(/HTML page/);
  expect(asked).not.toHaveBeenCalled();
});

test.each([
  [{ javaHome: 'no-such-jdk' }, /no-such-jdk.*Install a JDK/],
  [{ classPath: ['no-such.jar'] }, /no-such\.jar, which does not exist/],
  [{ enabled: false }, /disabled/],
])('with %j there is no VM, and the error says why', async (options, message) => {
  const vm = new JavaVirtualMachine(options);
  expect([await vm.getJavaVM(getProcessId()), vm.isVMStarted()]).toEqual([undefined, false]);
  expect((await read(tga(4, 4).file, vm)).error).toMatchObject({
    code: 'UNSUPPORTED_FORMAT',
    message: expect.stringMatching(message),
  });
});

test('after disposal all three methods throw', async () => {
  const vm = new JavaVirtualMachine();
  vm.dispose();
  await expect(vm.getJavaVM(getProcessId())).rejects.toMatchObject({ name: 'DisposedException' });
  for (const method of ['isVMStarted', 'isVMEnabled']) expect(() => vm[method]()).toThrow(/disposed/);
});

import { hasCode, ImageError, toImageError, unsupported } from '../../src/protocol/errors.js';
import { describeBytes } from '../detect.js';
import type { ImageFormat } from '../format.js';
import { ImageVirtualMachine } from './image-virtual-machine.js';
import { getProcessId, type XJavaVM } from './java-virtual-machine.js';

/** Nothing, markup or JSON: an error page is not worth a VM. */
const NO_IMAGE = /^\s*($|[<{][\s -~])/;

/**
 * Whatever the ImageIO plug-ins on the VM's class path read. Only Java can tell what that is, so it claims almost any
 * file: put it last.
 *
 * @example
 * new ImageProducer('poster.psd', { formats: [...defaultFormats, imageIOFormat(vm)] });
 */
export function imageIOFormat(vm: XJavaVM): ImageFormat {
  return {
    name: 'imageio',
    matches: (head) => !NO_IMAGE.test(new TextDecoder().decode(head)),
    async *decode(reader, context) {
      const seen = `The file is ${describeBytes(reader.peek(256))}`;
      const java = await vm.getJavaVM(Uint8Array.of(...getProcessId(), 1)).catch((cause: unknown) => {
        throw toImageError(cause, 'SOURCE_FAILED', 'The Java VM cannot be used');
      });
      if (!(java instanceof ImageVirtualMachine)) {
        throw new ImageError(
          'UNSUPPORTED_FORMAT',
          `${seen}. ${vm.startError?.message ?? 'Java, which might read it, is disabled'}`,
          { cause: vm.startError },
        );
      }
      try {
        yield* java.decode(reader, context);
      } catch (error) {
        throw hasCode(error, 'UNSUPPORTED_FORMAT') ? unsupported(`${seen}. ${error.message}`) : error;
      }
    },
  };
}

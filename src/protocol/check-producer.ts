import { IllegalArgumentException } from '../connection/exceptions.js';
import { XImageProducer } from './contracts.js';

/** Passing the file itself, where its producer is wanted, is the likeliest mistake of all. */
export function checkProducer(value: XImageProducer): XImageProducer {
  if (XImageProducer.isImplementedBy(value)) return value;
  const given = typeof value === 'object' ? Object.prototype.toString.call(value) : `a ${typeof value}`;
  throw new IllegalArgumentException(`A producer is needed, such as new ImageProducer(source), not ${given}`, null, 0);
}

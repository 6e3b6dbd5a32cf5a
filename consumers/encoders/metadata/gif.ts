import type { Subject } from '../encoder.js';
import { warnOfLeftOut } from './left-out.js';

export function warnOfMetadata(subject: Subject): void {
  const { exif, xmp, resources, density } = subject.metadata();
  if (exif || xmp) warnOfLeftOut(subject, 'metadata', 'a GIF');
  if (resources) warnOfLeftOut(subject, 'IPTC data', 'a GIF');
  if (density) warnOfLeftOut(subject, 'density', 'a GIF');
}

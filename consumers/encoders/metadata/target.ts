import type { Size } from '../../../src/pixels/geometry.js';
import type { Density } from '../../../src/protocol/metadata.js';

/** The new picture, which the metadata has to be true of. */
export interface Target extends Size {
  orientation: number;
  density: Density | undefined;
  onlyRights: boolean;
}

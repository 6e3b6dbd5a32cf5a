// Section numbers are those of the GIF89a specification.
export const Block = { padding: 0x00, extension: 0x21, image: 0x2c, trailer: 0x3b } as const;
export const Extension = { graphicControl: 0xf9, application: 0xff } as const;
export const LOOP_APPLICATION = 'NETSCAPE2.0';
export const HAS_COLOR_TABLE = 0x80;
export const INTERLACED = 0x40;

/** The bytes of the colour table that follows these flags (§18, §20). */
export function colorTableBytes(flags: number): number {
  return flags & HAS_COLOR_TABLE ? 3 * (2 << (flags & 7)) : 0;
}

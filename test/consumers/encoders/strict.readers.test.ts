// Browsers and sharp forgive much. These readers do not, and share no code with our encoders' containers.
import { spawnSync } from 'node:child_process';
import { ImageProducer, resize, writeImage } from 'rasterflow';
import { describe, expect, test } from 'vitest';
import { sprite, textPage } from '../../support/builders/drawings.js';
import { picture } from '../../support/builders/pictures.js';
import { scratch } from '../../support/files.js';

const NOTICE = 'A notice';
const XMP = `<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmp:Label="A label"/></rdf:RDF></x:xmpmeta><?xpacket end="w"?>`;

const tagged = (image) => image.withExif({ IFD0: { Copyright: NOTICE } }).withXmp(XMP);
const film = (ground) => tagged(sprite(ground)).webp({ lossless: true }).toBuffer();
const SOURCES = {
  'a photo': { file: await tagged(picture(131, 97)).jpeg().toBuffer() },
  'a photo with alpha': {
    file: await tagged(picture(131, 97, 4))
      .png()
      .toBuffer(),
  },
  'a palette picture with alpha': {
    file: await tagged(picture(61, 47, 4))
      .png({ colours: 16 })
      .toBuffer(),
  },
  'an opaque animation': { file: await film([0, 90, 40, 255]), frames: 4 },
  'an opaque sprite over transparency': { file: await film([0, 0, 0, 0]), frames: 4 },
};

/** gifsicle says this of the copy that it writes, and not of our file. */
const OWN_PALETTES = /gifsicle: warning: too many colors, using local colormaps\n[^\n]*\n/;

/** What the reader prints. Any complaint fails. */
function read(command, ...args) {
  const { error, status, stdout, stderr } = spawnSync(command, args, { encoding: 'latin1', maxBuffer: 1 << 26 });
  if (error) throw new Error(`${command} is needed: see docs/development.md`, { cause: error });
  expect({ status, stderr: stderr.replace(OWN_PALETTES, '') }, `${command}: ${stdout.slice(0, 2000)}`).toEqual({
    status: 0,
    stderr: '',
  });
  return stdout;
}

const countOf = (text, pattern) => text.match(pattern)?.length ?? 0;

/** Each checks a file, and gives its number of frames. AVIF and TIFF are sharp's files, and left to exiftool. */
const READERS = {
  jpeg: (path) => countOf(read('djpeg', '-strict', path), /^P6/g),
  png: (path) => countOf(read('pngcheck', path), /^OK/g),
  apng: (path) => countOf(read('pngcheck', '-v', path), /chunk fcTL/g) || 1,
  webp(path) {
    const report = read('webpinfo', '-diag', '-bitstream_info', path);
    expect(report).not.toMatch(/warning/i);
    return countOf(report, /Chunk ANMF/g) || 1;
  },
  gif(path) {
    // Only a change makes it decode the pixels, and so finds too many or too few.
    read('gifsicle', '--no-ignore-errors', '--flip-vertical', path, '-o', `${path}.copy`);
    return countOf(read('gifsicle', '--info', path), /\+ image #/g);
  },
  avif: () => 1,
  tiff: () => 1,
};
const ANIMATED = ['apng', 'webp', 'gif'];

async function written(producer, options) {
  const path = scratch()(`picture.${options.format}`);
  await writeImage(producer, path, options);
  return path;
}

/** The tags that exiftool finds, once it has no complaint. */
function tagsOf(path) {
  const [tags] = JSON.parse(
    read('exiftool', '-json', '-a', '-G4', '-validate', '-warning', '-error', '-Copyright', '-Label', path),
  );
  const valuesOf = (pattern) =>
    Object.keys(tags)
      .filter((name) => pattern.test(name))
      .map((name) => tags[name]);
  expect(valuesOf(/Warning|Error/)).toEqual([]);
  return valuesOf(/Copyright|Label/);
}

describe.each(Object.keys(READERS))('%s', (format) => {
  describe.each(Object.keys(SOURCES))('of %s', (name) => {
    const { file, frames = 1 } = SOURCES[name];
    test.each([false, true])('is valid with keepMetadata: %s', async (keepMetadata) => {
      const path = await written(new ImageProducer(file), { format, keepMetadata });
      expect(READERS[format](path)).toBe(ANIMATED.includes(format) ? frames : 1);
      const holdsExif = format !== 'gif';
      if (!keepMetadata) expect(tagsOf(path)).toEqual([]);
      else expect(tagsOf(path)).toEqual(expect.arrayContaining(holdsExif ? [NOTICE, 'A label'] : []));
    });
  });
});

test.each(ANIMATED)("a GIF's opaque sprite over transparency is valid as %s, also when smaller", async (format) => {
  const file = await sprite([0, 0, 0, 0]).gif().toBuffer();
  for (const operators of [[], [resize({ width: 41 })]]) {
    expect(READERS[format](await written(new ImageProducer(file).pipe(...operators), { format }))).toBe(4);
  }
});

test.each([
  ['a photo', () => picture(1001, 1203)],
  ['a nearly blank page', () => textPage(1001, 1403, 300, 380)],
  ['a page whose text outlasts what is held', () => textPage(1000, 2100, 400, 1300)],
])('a JPEG of %s, which is joined from bands, is valid', async (_, build) => {
  const path = await written(new ImageProducer(await build().png().toBuffer()), { format: 'jpeg' });
  expect(READERS.jpeg(path)).toBe(1);
  expect(tagsOf(path)).toEqual([]);
});

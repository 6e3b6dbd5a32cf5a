// Which XMP properties can be said of a new picture. They go by namespace, since a writer may choose any prefix.
import { fractionOf } from '../../../src/containers/density.js';
import { INCHES } from '../../../src/containers/exif.js';
import type { Name } from '../../../src/containers/xml.js';
import { SRGB } from './kept-exif.js';
import type { Target } from './target.js';

const TIFF = 'ns.adobe.com/tiff/1.0';
const EXIF = 'ns.adobe.com/exif/1.0';
const PHOTOSHOP = 'ns.adobe.com/photoshop/1.0';
const DUBLIN_CORE = 'purl.org/dc/elements/1.1';
const RIGHTS = 'ns.adobe.com/xap/1.0/rights';

/** Namespaces that are wholly about what came with the old pixels. */
const STALE_NAMESPACES = [
  /^ns\.adobe\.com\/(xap\/1\.0\/g\/img|xmp\/note)$/, // Thumbnails, and the link to extended XMP
  /^ns\.google\.com\/photos\/(1\.0\/(container|image|audio|focus)|dd)\b/, // Appended files, and depth
  /^ns\.xdm\.org\//,
  /^ns\.apple\.com\/(pixeldatainfo|.*matte|hdr)/i,
  /gain-?map|depth|motion-?photo|iso:ts:21496/i,
  /^www\.metadataworkinggroup\.com\/schemas\/regions|^ns\.microsoft\.com\/photo\/1\.2/, // Places in the picture
];

/** Each phone maker has a namespace of its own for these. */
const STALE_ANYWHERE =
  /thumbnail|preview(image|data)|gainmap|depth(map|data)|motionphoto|microvideo|livephoto|makernote/i;

const STALE = new Map([
  [
    TIFF,
    /^(BitsPerSample|Compression|Photometric|SamplesPer|Planar|YCbCr|Transfer|WhitePoint|Primary|Reference|NativeDigest)/,
  ],
  [EXIF, /^(Subject(Area|Location)|CompressedBits|FocalPlane|Gamma|NativeDigest)/],
  ['cipa.jp/exif/1.0', /^(Gamma|InteroperabilityIndex)$/],
  [PHOTOSHOP, /^(ICCProfile|ColorMode|LegacyIPTCDigest|EmbeddedXMPDigest)$/],
  [DUBLIN_CORE, /^format$/],
  ['ns.adobe.com/xap/1.0/mm', /^Pantry$/],
  ['ns.adobe.com/xap/1.0/t/pg', /^(MaxPageSize|NPages)$/],
  ['ns.adobe.com/xmp/1.0/DynamicMedia', /^video/],
  ['ns.adobe.com/camera-raw-settings/1.0', /^(Crop|HasCrop)/],
  ['ns.google.com/photos/1.0/camera', /^(hdrp|shot_log|PortraitNote|Relit|SpecialTypeID)/i],
  ['ns.google.com/photos/1.0/panorama', /Pixels$|^LargestValid/],
  ['iptc.org/std/Iptc4xmpExt/2008-02-29', /^ImageRegion$/],
]);

/** In base64: JPEG, PNG, GIF, RIFF, both TIFFs and an ISO media file. Or a data URL. */
const EMBEDDED_FILE = /^(\/9j\/|iVBORw0K|R0lGOD|UklGR|SUkqA|TU0AK|AAAA..Z0eX)[\w+/]{16}|data:(image|video)\//;

/** Writers differ in the scheme and in the last slash. */
function bare(namespace: string): string {
  return namespace.replace(/^https?:\/\/|[/#]$/g, '');
}

export function isStaleNamespace(namespace: string): boolean {
  return STALE_NAMESPACES.some((pattern) => pattern.test(bare(namespace)));
}

export function isStale({ namespace, local }: Name): boolean {
  return isStaleNamespace(namespace) || STALE_ANYWHERE.test(local) || Boolean(STALE.get(bare(namespace))?.test(local));
}

export function isRight({ namespace, local }: Name): boolean {
  const name = `${bare(namespace)} ${local}`;
  const names = [`${DUBLIN_CORE} creator`, `${DUBLIN_CORE} rights`, `${TIFF} Artist`, `${TIFF} Copyright`];
  return bare(namespace) === RIGHTS || names.includes(name);
}

export function isEmbeddedFile(text: string): boolean {
  return EMBEDDED_FILE.test(text.replace(/<!\[CDATA\[|&#\w{1,8};|\s/g, ''));
}

/** The value that the property must have now, if it is one that changes with the picture. */
export function truthOf(
  { namespace, local }: Name,
  { width, height, orientation, density }: Target,
): string | undefined {
  switch (`${bare(namespace)} ${local}`) {
    case `${TIFF} ImageWidth`:
    case `${EXIF} PixelXDimension`:
      return `${width}`;
    case `${TIFF} ImageLength`:
    case `${TIFF} ImageHeight`:
    case `${EXIF} PixelYDimension`:
      return `${height}`;
    case `${TIFF} Orientation`:
      return `${orientation}`;
    case `${EXIF} ColorSpace`:
      return `${SRGB}`;
    case `${TIFF} XResolution`:
      return density && fractionOf(density.x).join('/');
    case `${TIFF} YResolution`:
      return density && fractionOf(density.y).join('/');
    case `${TIFF} ResolutionUnit`:
      return density && `${INCHES}`;
    default:
      return undefined;
  }
}

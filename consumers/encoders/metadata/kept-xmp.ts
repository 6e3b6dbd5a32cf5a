import {
  type Attribute,
  encodeXml,
  type Name,
  XML,
  XMLNS,
  type XmlElement,
  type XmlNode,
} from '../../../src/containers/xml.js';
import type { Target } from './target.js';
import { isEmbeddedFile, isRight, isStale, isStaleNamespace, truthOf } from './xmp-properties.js';

/** The namespaces of what holds the properties. */
const SYNTAX = ['adobe:ns:meta/', 'http://www.w3.org/1999/02/22-rdf-syntax-ns#', XML, XMLNS];

/** A packet is UTF-8 or, in old files, UTF-16. It begins with a byte order mark or in ASCII. */
export function textOfXmp(xmp: Uint8Array): string {
  const [first, second] = xmp;
  const encoding = first === 0 || first === 0xfe ? 'utf-16be' : second === 0 || first === 0xff ? 'utf-16le' : 'utf-8';
  return new TextDecoder(encoding).decode(xmp);
}

/** A packet in UTF-8, or `undefined` if it would have nothing that was asked for. */
export function keptXmp(source: XmlNode[], target: Target): Uint8Array | undefined {
  const nodes = keptNodes(source, target).filter((node) => isElement(node) || node.startsWith('<?xpacket'));
  if (!nodes.some(target.onlyRights ? hasProperty : isElement)) return undefined;
  return new TextEncoder().encode(nodes.map(encodeXml).join(''));
}

function keptNodes(nodes: XmlNode[], target: Target): XmlNode[] {
  return nodes.flatMap((node): XmlNode[] => {
    if (!isElement(node)) return [node];
    if (!isKept(node.name, target) || isEmbeddedFile(node.children.filter((child) => !isElement(child)).join('')))
      return [];
    const attributes = node.attributes.flatMap((attribute) => keptAttribute(attribute, target));
    const truth = truthOf(node.name, target);
    if (truth === undefined) return [{ ...node, attributes, children: keptNodes(node.children, target) }];
    return [{ ...node, attributes: attributes.filter(({ name }) => name.namespace === XMLNS), children: [truth] }];
  });
}

function keptAttribute(attribute: Attribute, target: Target): Attribute[] {
  const { name, value } = attribute;
  // Some readers take the mere declaration of a namespace as a sign of a gain map.
  const isDropped = name.namespace === XMLNS ? isStaleNamespace(value) : !isKept(name, target) || isEmbeddedFile(value);
  return isDropped ? [] : [{ ...attribute, value: truthOf(name, target) ?? value }];
}

function isKept(name: Name, { onlyRights }: Target): boolean {
  return SYNTAX.includes(name.namespace) || (onlyRights ? isRight(name) : !isStale(name));
}

function isElement(node: XmlNode): node is XmlElement {
  return typeof node !== 'string';
}

function hasProperty(node: XmlNode): boolean {
  if (!isElement(node)) return false;
  return (
    [node, ...node.attributes].some(({ name }) => !SYNTAX.includes(name.namespace)) || node.children.some(hasProperty)
  );
}

// As much of XML as XMP uses: elements, attributes and namespaces. Text stays as it is written, escapes included.
export interface Name {
  /** With its prefix. */
  written: string;
  namespace: string;
  local: string;
}

export interface Attribute {
  name: Name;
  value: string;
  quote: string;
}

export interface XmlElement {
  name: Name;
  attributes: Attribute[];
  children: XmlNode[];
}

export type XmlNode = XmlElement | string;

/** The namespace of the attributes that declare namespaces. */
export const XMLNS = 'http://www.w3.org/2000/xmlns/';
export const XML = 'http://www.w3.org/XML/1998/namespace';

/** Far beyond any real packet, and within the stack of those who walk the tree. */
const DEEPEST = 64;
/** A node costs hundreds of bytes, and a few kilobytes of a PNG can inflate to millions. */
const MOST_NODES = 1 << 18;
/** A namespace is written once, but looked at for each name in it. */
const LONGEST_NAMESPACE = 256;
const TOKEN = /([^<]+|<!\[CDATA\[.*?\]\]>|<\?.*?\?>)|<!--.*?-->|<\/([^\s<>]+)\s*>|<([^\s<>/!?]+)/sy;
const ATTRIBUTE = /\s+([^\s<>=/]+)\s*=\s*(["'])(.*?)\2/sy;
const TAG_END = /\s*(\/?)>/y;

/** The nodes without comments, or `undefined` if the text is not well-formed, has a DTD or is beyond these bounds. */
export function parseXml(text: string): XmlNode[] | undefined {
  const top: XmlNode[] = [];
  const open: { element: XmlElement; declared: Map<string, string> }[] = [];
  let [at, nodes] = [0, 0];
  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  }
  function resolve(name: Name, isAttribute: boolean): boolean {
    const prefix = name.written.slice(0, Math.max(0, name.written.indexOf(':')));
    if (prefix === 'xmlns' || name.written === 'xmlns') name.namespace = XMLNS;
    else if (prefix === 'xml') name.namespace = XML;
    else if (prefix || !isAttribute)
      for (const { declared } of open) name.namespace = declared.get(prefix) ?? name.namespace;
    return !prefix || name.namespace !== '';
  }

  while (at < text.length) {
    const token = take(TOKEN);
    if (!token || ++nodes > MOST_NODES) return undefined;
    const [, content, closing, opening] = token;
    const siblings = open.at(-1)?.element.children ?? top;
    if (content) siblings.push(content);
    if (closing && open.pop()?.element.name.written !== closing) return undefined;
    if (!opening) continue;

    const element: XmlElement = { name: nameOf(opening), attributes: [], children: [] };
    const declared = new Map<string, string>();
    for (let match = take(ATTRIBUTE); match; match = take(ATTRIBUTE)) {
      const [, written, quote, value] = match;
      element.attributes.push({ name: nameOf(written), quote, value });
      const isDeclaration = /^xmlns(:|$)/.test(written);
      if (++nodes > MOST_NODES || (isDeclaration && value.length > LONGEST_NAMESPACE)) return undefined;
      if (isDeclaration) declared.set(written.slice('xmlns:'.length), value);
    }
    const end = take(TAG_END);
    if (!end || open.push({ element, declared }) > DEEPEST) return undefined;
    if (!resolve(element.name, false) || !element.attributes.every(({ name }) => resolve(name, true))) return undefined;
    siblings.push(element);
    if (end[1]) open.pop();
  }
  return open.length === 0 ? top : undefined;
}

function nameOf(written: string): Name {
  return { written, namespace: '', local: written.slice(written.indexOf(':') + 1) };
}

export function encodeXml(node: XmlNode): string {
  if (typeof node === 'string') return node;
  const attributes = node.attributes.map(({ name, quote, value }) => ` ${name.written}=${quote}${value}${quote}`);
  const start = `<${node.name.written}${attributes.join('')}`;
  return node.children.length === 0
    ? `${start}/>`
    : `${start}>${node.children.map(encodeXml).join('')}</${node.name.written}>`;
}

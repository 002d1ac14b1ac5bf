import { badFile } from '../../../base/error.js';
import { describeContent } from '../../../formats/text.js';
import { decodeXml } from '../../../formats/xml-text.js';

export function parseXml(bytes: Uint8Array): Document {
  // The declaration's encoding no longer holds for decoded text, and nothing may come before it.
  const text = decodeXml(bytes).replace(/^(\s*)<\?xml[^>]*>/, '$1');
  const document = new DOMParser().parseFromString(text, 'application/xml');
  const [failure] = Array.from(document.getElementsByTagName('parsererror'));
  if (!failure) return document;
  const report = (failure.getElementsByTagName('div')[0] ?? failure).textContent.trim().split('\n')[0];
  const line = Number(/line (?:number )?(\d+)/i.exec(report)?.[1]) || undefined;
  throw badFile(
    `is not well-formed XML: ${report}. ${text.trimStart().startsWith('<') ? '' : describeContent(bytes)}`.trim(),
    { line },
  );
}

export const childrenOf = (parent: Element, ...names: string[]): Element[] =>
  Array.from(parent.childNodes).filter(
    (node): node is Element => node.nodeType === 1 && (names.length === 0 || names.includes(node.nodeName)),
  );

export const descendantsOf = (parent: Element, ...names: string[]): Element[] =>
  names.flatMap((name) => Array.from(parent.getElementsByTagName(name)));

export function remove(element: Element): void {
  element.parentNode?.removeChild(element);
}

/** Adds a new element at the end of `parent`. */
export function append(
  parent: Element,
  name: string,
  attributes: Record<string, string | number> = {},
  text = '',
): Element {
  const element = parent.ownerDocument.createElementNS(parent.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  element.textContent = text;
  return parent.appendChild(element);
}

/** Puts an element of another name, with the same children, in the place of this one. */
export function rename(element: Element, name: string, attributes?: Record<string, string>): void {
  const renamed = append(element.parentNode as Element, name, attributes);
  for (const child of childrenOf(element)) renamed.appendChild(child);
  remove(element);
}

export function numbersIn(element?: Element): number[] {
  const text = element?.textContent.trim();
  return text ? text.split(/\s+/).map(Number) : [];
}

/** The id that a `#id` attribute points to. */
export const targetOf = (element: Element, attribute: string): string =>
  (element.getAttribute(attribute) ?? '').replace(/^#/, '');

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

export function wordsIn(element?: Element): string[] {
  const text = element?.textContent.trim();
  return text ? text.split(/\s+/) : [];
}

export const numbersIn = (element?: Element): number[] => wordsIn(element).map(Number);

/** The text of the first element of this name under `parent`. */
export const textOf = (parent: Element | undefined, name: string): string =>
  parent?.getElementsByTagName(name)[0]?.textContent.trim() ?? '';

export const isOn = (text: string): boolean => /^(1|true)$/i.test(text.trim());

export const byId = (root: Element, name: string): Map<string, Element> =>
  new Map(descendantsOf(root, name).map((element) => [element.getAttribute('id') ?? '', element]));

/** What a message calls an element. */
export const labelOf = (element: Element): string =>
  element.getAttribute('name') || element.getAttribute('id') || '';

/** The id that a `#id` attribute points to. */
export const targetOf = (element: Element, attribute: string): string =>
  (element.getAttribute(attribute) ?? '').replace(/^#/, '');

/** What an `<input>` is for, such as `POSITION`. */
export const semanticOf = (input: Element): string => input.getAttribute('semantic') ?? '';

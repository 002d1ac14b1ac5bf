type Attributes = Record<string, string | number | boolean | undefined>;
type Child = Node | string;

/** A string child becomes a text node, so a name from a file is never read as markup. */
function fill<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export const html = (tag: string, attributes: Attributes = {}, ...children: Child[]): HTMLElement =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** A name that wraps between its words. */
export const breakable = (name: string): Child[] =>
  name.split(/(?<=[!/_])|(?=\.)/).flatMap((part) => [part, html('wbr')]);

/** One of index.html's elements. */
export const byId = <E extends Element = HTMLElement>(id: string): E => document.querySelector(`#${id}`) as E;

export const isPressed = (button: Element): boolean => button.getAttribute('aria-pressed') === 'true';

export function onToggle(button: HTMLElement, listener: () => void): void {
  button.onclick = () => {
    button.setAttribute('aria-pressed', String(!isPressed(button)));
    listener();
  };
}

/** Changes an element's content, and keeps the keyboard's place if that was on something inside. */
export function redraw(parent: HTMLElement, children: Child[], toFocus: string): void {
  const hadFocus = parent.contains(document.activeElement);
  parent.replaceChildren(...children);
  if (hadFocus) parent.querySelector<HTMLElement>(toFocus)?.focus();
}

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

const PAGE = 'M3.5 1.5h6l3 3v10h-9zM9.5 1.5v3h3';

/** Strokes on a square of 16. */
const PATHS: Record<string, string> = {
  object: 'M6 1.5h4v4H6zM1.5 10.5h4v4h-4zM10.5 10.5h4v4h-4zM8 5.5V8M3.5 10.5V8h9v2.5',
  mesh: 'M8 1.5l5.7 3.2v6.6L8 14.5l-5.7-3.2V4.7zM2.3 4.7L8 8l5.7-3.3M8 8v6.5',
  geometry: 'M8 2l6.5 11.5h-13zM4.7 7.8h6.6L8 13.5z',
  material: 'M8 2a6 6 0 100 12A6 6 0 008 2zM4.8 8A3.2 3.2 0 018 4.8',
  texture: 'M2 2.5h12v11H2zM2 11l3.5-3.5 3 3 2-2L14 12M10.5 5.5h.1',
  shader: 'M9 1.5L3 9h4.5L7 14.5 13 7H8.5z',
  script: 'M5 4.5L1.5 8 5 11.5M11 4.5L14.5 8 11 11.5M9 3l-2 10',
  folder: 'M6 3.5L10.5 8 6 12.5',
  sound: 'M2 7v2M5 4.5v7M8 2v12M11 5.5v5M14 7v2',
};

/** Its colour comes from the `data-kind` of an element around it. */
export const icon = (kind = '', place: { x?: number; y?: number } = {}): SVGElement =>
  svg(
    'svg',
    { class: 'icon', viewBox: '0 0 16 16', width: 16, height: 16, 'aria-hidden': true, ...place },
    svg('path', { d: PATHS[kind] ?? PAGE }),
  );

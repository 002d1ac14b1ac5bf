const STYLE =
  'position:fixed;inset:auto 1em 1em;z-index:2147483647;margin:0;padding:1em;border-left:4px solid #ff5c5c;background:#1d1113ee;color:#ffe3e3;font:13px/1.5 ui-monospace,monospace;white-space:pre-wrap';

/** Shows on the page why saved files could not be applied, until each has been mended or a click dismisses it. */
export class Overlay {
  private readonly messages = new Map<string, string>();
  private readonly element = document.createElement('pre');

  constructor() {
    this.element.style.cssText = STYLE;
    this.element.setAttribute('role', 'alert');
    this.element.onclick = () => this.element.remove();
  }

  show(file: string, message: string): void {
    console.error(`three-bundles: ${message}`);
    this.messages.set(file, message);
    this.draw();
  }

  clear(file: string): void {
    if (this.messages.delete(file)) this.draw();
  }

  private draw(): void {
    this.element.textContent = [...this.messages.values(), 'The last good version is still in use.'].join(
      '\n\n',
    );
    if (this.messages.size > 0) document.body.append(this.element);
    else this.element.remove();
  }
}

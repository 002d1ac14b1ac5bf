import { EventEmitter, once } from 'node:events';

/**
 * A page in a fresh context, driven over the bare DevTools protocol. A Playwright page would have the network
 * inspector on, which copies every response and slows every request.
 */
export class Tab extends EventEmitter {
  timeoutMs = 180_000;
  #lastId = 0;

  /** `root` is a DevTools session with the browser itself. */
  static async open(root, url) {
    const { browserContextId } = await root.send('Target.createBrowserContext');
    const { targetId } = await root.send('Target.createTarget', { url: 'about:blank', browserContextId });
    const { sessionId } = await root.send('Target.attachToTarget', { targetId });
    const tab = new Tab(root, browserContextId, sessionId);
    await tab.send('Page.enable');
    await tab.visit(url);
    return tab;
  }

  constructor(root, browserContextId, sessionId) {
    super();
    Object.assign(this, { root, browserContextId, sessionId });
    root.on('Target.receivedMessageFromTarget', this.#receive);
  }

  #receive = ({ sessionId, message }) => {
    if (sessionId !== this.sessionId) return;
    const { id, method, params, ...reply } = JSON.parse(message);
    this.emit(method ?? `reply ${id}`, params ?? reply);
  };

  async visit(url) {
    await Promise.all([this.next('Page.loadEventFired'), this.send('Page.navigate', { url })]);
  }

  async next(event) {
    const [value] = await once(this, event, { signal: AbortSignal.timeout(this.timeoutMs) });
    return value;
  }

  async send(method, params = {}) {
    const id = ++this.#lastId;
    const message = JSON.stringify({ id, method, params });
    const [{ result, error }] = await Promise.all([
      this.next(`reply ${id}`),
      this.root.send('Target.sendMessageToTarget', { sessionId: this.sessionId, message }),
    ]);
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }

  /** Calls an export of page/trial.js. */
  call(name, ...args) {
    return this.evaluate(
      `import('/page/trial.js').then((trial) => trial.${name}(...${JSON.stringify(args)}))`,
    );
  }

  async evaluate(expression) {
    const { result, exceptionDetails } = await this.send('Runtime.evaluate', {
      expression,
      awaitPromise: true,
      returnByValue: true,
    });
    if (exceptionDetails) throw new Error(exceptionDetails.exception?.description ?? exceptionDetails.text);
    return result.value;
  }

  async close() {
    this.root.off('Target.receivedMessageFromTarget', this.#receive);
    await this.root.send('Target.disposeBrowserContext', { browserContextId: this.browserContextId });
  }
}

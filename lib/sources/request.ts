import type { Limits } from '../base/limits.js';

/** By this response header, `three-bundles serve` tells a page where to hear of saved files. */
export const EVENTS_HEADER = 'Three-Bundles-Events';

export interface NetworkOptions {
  retries?: number;
  stallSeconds?: number;
  limits?: Partial<Limits>;
  fetch?: { credentials?: RequestCredentials; headers?: HeadersInit };
}

/** What requests need of their surroundings. */
export interface NetworkHost {
  options(): NetworkOptions;
  /** Last changes to a URL before it is requested. */
  decorate?(url: string): string;
  fetch?: typeof fetch;
}

export const isCrossOrigin = (url: string): boolean =>
  /^http/.test(url) && new URL(url).origin !== globalThis.location?.origin;

/** Sends requests, with the app's headers and credentials on those that may have them. */
export class Sender {
  constructor(
    private readonly host: NetworkHost,
    private readonly addresses: {
      /** Every address that the app has configured. */
      namedUrls(): string[];
      withQuery(url: string): string;
    },
  ) {}

  /** A URL as it goes to the host. */
  decorate(plainUrl: string): string {
    const url = this.addresses.withQuery(plainUrl);
    return this.host.decorate?.(url) ?? url;
  }

  /** The app's `fetch` option, if this URL is on an origin that the app itself named. Files can name any other. */
  privateSettings(url: string): RequestInit | undefined {
    const settings = this.host.options().fetch;
    if (!settings) return undefined;
    const { origin } = new URL(url);
    const trusted =
      !isCrossOrigin(url) || this.addresses.namedUrls().some((named) => new URL(named).origin === origin);
    return trusted ? { credentials: settings.credentials, headers: settings.headers } : undefined;
  }

  async send(plainUrl: string, init: RequestInit): Promise<Response> {
    const url = this.decorate(plainUrl);
    const send = (more?: RequestInit): Promise<Response> =>
      (this.host.fetch ?? fetch)(url, { ...init, ...more });
    const settings = this.privateSettings(url);
    if (!settings?.headers) return send(settings);
    // A browser carries headers along a redirect to any origin, and does not tell scripts where one leads.
    const response = await send({ ...settings, redirect: 'manual' });
    if (response.type !== 'opaqueredirect') return response;
    return isCrossOrigin(url) ? send() : send({ ...settings, mode: 'same-origin' }).catch(() => send());
  }
}

/** What relative addresses count from, in a page or a worker. A server has none. */
export const pageUrl = (): string | undefined => globalThis.document?.baseURI ?? globalThis.location?.href;

/** The download of one file by itself. */
export interface FileRequest {
  url: string;
  /** What an index says that the file's size is. */
  size?: number;
  /** What an index says that the file's SHA-256 starts with. */
  hash?: string;
  cache?: RequestCache;
}

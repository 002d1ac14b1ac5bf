import { bundlesUrl, type Host } from '../host.js';

/** By this response header, `three-bundles serve` tells a page where to hear of saved files. */
export const EVENTS_HEADER = 'Three-Bundles-Events';

const pageOrigin = (): string | undefined => globalThis.location?.origin;

export const isCrossOrigin = (url: string): boolean =>
  /^http/.test(url) && new URL(url).origin !== pageOrigin();

/** The app's `fetch` option, if this URL is on an origin that the app itself named. Files can name any other. */
export function privateSettings(host: Host, url: string): RequestInit | undefined {
  const { fetch: settings, bundles = {} } = host.options();
  if (!settings) return undefined;
  const base = bundlesUrl(host);
  const named = [host.baseUrl(), base, ...Object.values(bundles), ...(host.addresses?.() ?? [])];
  const { origin } = new URL(url);
  const trusted =
    origin === pageOrigin() || named.some((address) => new URL(address, base).origin === origin);
  return trusted ? { credentials: settings.credentials, headers: settings.headers } : undefined;
}

export async function request(host: Host, url: string, init: RequestInit): Promise<Response> {
  const send = (settings?: RequestInit): Promise<Response> =>
    (host.fetch ?? fetch)(url, { ...init, ...settings });
  const settings = privateSettings(host, url);
  if (!settings?.headers) return send(settings);
  // A browser carries headers along a redirect to any origin, and does not tell scripts where one leads.
  const response = await send({ ...settings, redirect: 'manual' });
  if (response.type !== 'opaqueredirect') return response;
  return isCrossOrigin(url) ? send() : send({ ...settings, mode: 'same-origin' }).catch(() => send());
}

import { bundlesUrl, type Host } from '../load/host.js';
import { isCrossOrigin, type Send } from './request.js';

/** The app's `fetch` option, if this URL is on an origin that the app itself named. Files can name any other. */
export function privateSettings(host: Host, url: string): RequestInit | undefined {
  const { fetch: settings, bundles = {} } = host.options();
  if (!settings) return undefined;
  const base = bundlesUrl(host);
  const named = [host.baseUrl(), base, ...Object.values(bundles), ...(host.addresses?.() ?? [])];
  const { origin } = new URL(url);
  const trusted = !isCrossOrigin(url) || named.some((address) => new URL(address, base).origin === origin);
  return trusted ? { credentials: settings.credentials, headers: settings.headers } : undefined;
}

export async function sendPrivately(host: Host, url: string, send: Send): Promise<Response> {
  const settings = privateSettings(host, url);
  if (!settings?.headers) return send(settings);
  // A browser carries headers along a redirect to any origin, and does not tell scripts where one leads.
  const response = await send({ ...settings, redirect: 'manual' });
  if (response.type !== 'opaqueredirect') return response;
  return isCrossOrigin(url) ? send() : send({ ...settings, mode: 'same-origin' }).catch(() => send());
}

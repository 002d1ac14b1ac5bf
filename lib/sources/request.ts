import type { Host } from '../load/host.js';
import { lazy } from '../base/lazy.js';

/** By this response header, `three-bundles serve` tells a page where to hear of saved files. */
export const EVENTS_HEADER = 'Three-Bundles-Events';

export type Send = (settings?: RequestInit) => Promise<Response>;

const privateRequests = lazy(() => import('./private-request.js'));

export const isCrossOrigin = (url: string): boolean =>
  /^http/.test(url) && new URL(url).origin !== globalThis.location?.origin;

export async function request(host: Host, url: string, init: RequestInit): Promise<Response> {
  const send: Send = (settings) => (host.fetch ?? fetch)(url, { ...init, ...settings });
  return host.options().fetch ? (await privateRequests()).sendPrivately(host, url, send) : send();
}

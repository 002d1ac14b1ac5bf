// A module hook. Run from source, FBXLoader would lack the build's rewrite, and ask a window for a camera's shape.
import { rewriteAddon } from '../../tools/dev/bridge-addons.js';

export async function load(url, context, next) {
  const loaded = await next(url, context);
  return url.endsWith('/FBXLoader.js')
    ? { ...loaded, source: rewriteAddon(String(loaded.source), url) }
    : loaded;
}

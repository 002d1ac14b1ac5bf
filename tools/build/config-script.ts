import { scriptLiteral } from '../system/literal.js';
import type { PackAddresses } from './pack-addresses.js';

/** RequireJS replaces the whole `threeBundles` option on each call, so this adds to what the app has set. */
export function configScript({ bundles, variants = {} }: PackAddresses): string {
  const lists = [
    Object.entries(bundles),
    Object.entries(variants).map(([name, packs]) => [name, Object.entries(packs)]),
  ];
  return `// Written by \`three-bundles build\`. Sends each bundle's name to its pack, which lies beside this file.
(function (packs, variants) {
  function added(known, pairs) {
    var all = Object.assign({}, known);
    pairs.forEach(function (pair) {
      all[pair[0]] = new URL(pair[1], document.currentScript.src).href;
    });
    return all;
  }
  var options = Object.assign({}, requirejs.s.contexts._.config.threeBundles);
  options.bundles = added(options.bundles, packs);
  variants.forEach(function (variant) {
    options.variants = Object.assign({}, options.variants);
    options.variants[variant[0]] = added(options.variants[variant[0]], variant[1]);
  });
  requirejs.config({ threeBundles: options });
})(${lists.map(scriptLiteral).join(', ')});
`;
}

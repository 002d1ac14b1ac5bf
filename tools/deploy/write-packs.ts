import { join } from 'node:path';
import type { AddressTables } from '../../lib/locate/page-packs.js';
import { PACKS_LIST } from '../disk/built-folder.js';
import type { BundleFolder } from '../disk/folder.js';
import { scriptLiteral } from '../system/text.js';
import type { Terminal } from '../system/terminal.js';
import { build, type BuildOptions } from '../build/build.js';
import { Deployment, type Contents } from './deployment.js';
import { addressesOf, filesOf } from '../build/manifest.js';

/** Writes the folders' packs, with the files that lead an app to those. */
export async function writePacks(
  folders: readonly BundleFolder[],
  out: string,
  options: BuildOptions,
  terminal: Terminal,
): Promise<void> {
  for (const folder of folders) folder.refuseAsOutput(out);
  const manifest = await build(folders, undefined, options, terminal);
  const addresses = addressesOf(manifest);
  const contents: Contents = new Map([...filesOf(manifest)].map(([name, bytes]) => [name, () => bytes]));
  contents.set('bundles.json', () => `${JSON.stringify(addresses, null, 2)}\n`);
  contents.set('bundles.js', () => configScript(addresses));
  new Deployment(out, PACKS_LIST).write(contents);
  terminal.print(`Load ${join(out, 'bundles.js')} in a script element, after your require.config().`);
}

/** RequireJS replaces the whole `threeBundles` option on each call, so this adds to what the app has set. */
function configScript({ bundles = {}, variants = {} }: AddressTables): string {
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

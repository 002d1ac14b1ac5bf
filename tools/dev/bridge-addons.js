// Lets the addons that we bundle, which are the newest three's, run on every three in the peer range.
import { fileURLToPath } from 'node:url';

const BRIDGE = fileURLToPath(new URL('../../lib/kinds/revisions/three-for-addons.ts', import.meta.url));

/** What no substitute for an import can mend. With `file`, the text must be there, or the build fails. */
const REWRITES = [
  // They tune requests, and the library makes its own.
  { from: /^\s*[\w.]+\.set(Priority|Cache)\( [\w.]+ \);$/gm, to: '' },
  // Part of a colour space that we do not use, but read as soon as the module runs.
  { file: 'ColorSpaces.js', from: '...ColorManagement.spaces[ SRGBColorSpace ],', to: '' },
  // A clip has had userData only since r180.
  {
    file: 'GLTFLoader.js',
    from: 'Object.assign( object.userData, gltfDef.extras )',
    to: 'Object.assign( object.userData ??= {}, gltfDef.extras )',
  },
  {
    file: 'GLTFLoader.js',
    from: 'new materialType( materialParams )',
    to: 'newMaterial( materialType, materialParams )',
    imports: 'newMaterial',
  },
  // A camera that states no shape has FBX's default, and not that of a window, which Node and workers lack.
  { file: 'FBXLoader.js', from: 'window.innerWidth', to: 'cameraAttribute.AspectWidth?.value ?? 320' },
  { file: 'FBXLoader.js', from: 'window.innerHeight', to: 'cameraAttribute.AspectHeight?.value ?? 200' },
  {
    file: 'ColladaComposer.js',
    from: 'track.setInterpolation( InterpolateBezier )',
    to: 'useBezier( track )',
    imports: 'useBezier',
  },
];

/** The viewer's addons are left alone: it always runs on the three that the package brings. */
const isAddon = (id = '') => /[\\/]examples[\\/]jsm[\\/](?!controls|environments)/.test(id);

export function rewriteAddon(code, id) {
  for (const { file, from, to, imports } of REWRITES) {
    if (file && !id.endsWith(file)) continue;
    if (file && !code.includes(from))
      throw new Error(`${file} no longer has "${from}". Update tools/dev/bridge-addons.js.`);
    code = code.replaceAll(from, to) + (imports ? `\nimport { ${imports} } from 'three';` : '');
  }
  return code;
}

export const bridgeAddons = {
  name: 'bridge-addons',
  // Rollup asks no plugin about an id that is external, so the import itself is changed.
  transform: (code, id) =>
    isAddon(id) ? rewriteAddon(code, id).replaceAll("from 'three'", `from ${JSON.stringify(BRIDGE)}`) : null,
};

import type { IndexedResource } from '../../lib/formats/bundle-index.js';
import { MODEL_KINDS, isModelKind } from '../../lib/names/reference.js';
import { extensionOf } from '../../lib/names/paths.js';
import { literal } from '../system/text.js';
import { resourcesType } from './resources-type.js';

export interface DeclaredBundle {
  name: string;
  resources: readonly IndexedResource[];
  /** The paths of the meshes that are objects too. */
  animated: ReadonlySet<string>;
  /** Their types, by path. */
  nodeMaterials: ReadonlyMap<string, string>;
}

/** Every spelling of a reference to the bundles and their files, in order. */
export function referencesTo(bundles: readonly DeclaredBundle[]): string[] {
  const refs = new Set<string>();
  for (const { name: bundle, resources } of bundles) {
    refs.add(`bundle!${bundle}`).add(`bundle!${bundle}.prwb`);
    for (const { kind, name, path } of resources) {
      // Any model is read by all three plugins, but a .json file's short name belongs to its own.
      for (const plugin of isModelKind(kind) ? MODEL_KINDS : [kind]) {
        if (plugin === kind || extensionOf(path) !== 'json') refs.add(`${plugin}!${bundle}/${name}`);
        refs.add(`${plugin}!${bundle}/${path}`);
      }
    }
  }
  return [...refs].sort();
}

/** The text of the file that `three-bundles types` writes. */
export function declarations(bundles: readonly DeclaredBundle[]): string {
  const refs = referencesTo(bundles);
  const types = new Map(bundles.map((one) => [one.name, resourcesType(one.resources, one.animated, '  ')]));
  const materials = bundles.flatMap(({ name: bundle, resources, nodeMaterials }) =>
    resources.flatMap(({ name, path }) =>
      nodeMaterials.has(path)
        ? [name, path].map((one) => `  ${literal(`material!${bundle}/${one}`)}: ${nodeMaterials.get(path)};`)
        : [],
    ),
  );
  // In a module's name, TypeScript takes an asterisk for a wildcard.
  const modules = refs
    .filter((ref) => !ref.includes('*'))
    .map(
      (ref) =>
        `declare module ${literal(ref)} { const value: import("three-bundles").ValueOf<${literal(ref)}>; export = value; }`,
    );
  return [
    '// Written by `three-bundles types`.',
    '',
    'interface ThreeBundlesReferences {',
    ...refs.map((ref) => `  ${literal(ref)}: true;`),
    '}',
    '',
    'interface ThreeBundlesResources {',
    ...[...types].flatMap(([name, type]) => [
      `  ${literal(`bundle!${name}`)}: ${type};`,
      `  ${literal(`bundle!${name}.prwb`)}: ThreeBundlesResources[${literal(`bundle!${name}`)}];`,
    ]),
    ...materials,
    '}',
    '',
    ...modules,
    '',
  ].join('\n');
}

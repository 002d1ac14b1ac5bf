import { createHash } from 'node:crypto';
import { padded, rootsOf } from './glb.js';

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/**
 * Joins GLB documents, as gltfpack writes them, into one scene with a named root for each model.
 * Equal images, textures and materials are stored once. Cameras and lights are left out.
 */
export function mergeGlb(models) {
  const merged = {
    asset: { version: '2.0' },
    scene: 0,
    scenes: [{ nodes: [] }],
  };
  const parts = [];
  let byteLength = 0;

  const add = (list, item) => (merged[list] ??= []).push(item) - 1;
  const known = new Map();
  const once = (key, make) => known.get(key) ?? known.set(key, make()).get(key);
  const share = (list, item) => once(list + JSON.stringify(item), () => add(list, item));

  for (const { name, json, binary } of models) {
    const each = (list, change) => (json[list] ?? []).map(change);
    const views = each('bufferViews', ({ byteOffset = 0, ...view }) => {
      const bytes = binary.subarray(byteOffset, byteOffset + view.byteLength);
      return once(createHash('sha1').update(JSON.stringify(view)).update(bytes).digest('hex'), () => {
        const index = add('bufferViews', { ...view, byteOffset: byteLength });
        parts.push(padded(bytes));
        byteLength += parts.at(-1).length;
        return index;
      });
    });
    const accessors = each('accessors', (accessor) =>
      share('accessors', { ...accessor, bufferView: views[accessor.bufferView] }),
    );
    const samplers = each('samplers', (sampler) => share('samplers', sampler));
    const images = each('images', ({ uri, mimeType, bufferView }) =>
      share('images', { uri, mimeType, bufferView: views[bufferView] }),
    );
    const textures = each('textures', ({ sampler, source, extensions }) =>
      share('textures', {
        sampler: samplers[sampler],
        source: images[source],
        extensions: extensions && mapValues(extensions, (other) => ({ source: images[other.source] })),
      }),
    );
    const relink = (key, value) =>
      key.endsWith('Texture') ? { ...value, index: textures[value.index] } : value;
    const materials = each('materials', (material) =>
      share('materials', JSON.parse(JSON.stringify(material), relink)),
    );
    const streams = (attributes) => mapValues(attributes, (index) => accessors[index]);
    const meshes = each('meshes', (mesh) =>
      add('meshes', {
        ...mesh,
        primitives: mesh.primitives.map(({ mode, attributes, targets, indices, material }) => ({
          mode,
          attributes: streams(attributes),
          targets: targets?.map(streams),
          indices: accessors[indices],
          material: materials[material],
        })),
      }),
    );

    const firstNode = merged.nodes?.length ?? 0;
    const node = (index) => (index === undefined ? undefined : firstNode + index);
    const skins = each('skins', ({ joints, skeleton, inverseBindMatrices }) =>
      add('skins', {
        joints: joints.map(node),
        skeleton: node(skeleton),
        inverseBindMatrices: accessors[inverseBindMatrices],
      }),
    );
    each('nodes', (source) =>
      add('nodes', {
        ...source,
        children: source.children?.map(node),
        mesh: meshes[source.mesh],
        skin: skins[source.skin],
        camera: undefined,
        extensions: undefined,
      }),
    );
    each('animations', (clip) =>
      add('animations', {
        ...clip,
        samplers: clip.samplers.map((keys) => ({
          ...keys,
          input: accessors[keys.input],
          output: accessors[keys.output],
        })),
        channels: clip.channels.map(({ sampler, target }) => ({
          sampler,
          target: { ...target, node: node(target.node) },
        })),
      }),
    );

    const roots = rootsOf(json).map(node);
    const root = roots.length === 1 ? roots[0] : add('nodes', { children: roots });
    merged.nodes[root].name = name;
    merged.scenes[0].nodes.push(root);
    for (const list of ['extensionsUsed', 'extensionsRequired'])
      for (const extension of json[list] ?? []) share(list, extension);
  }
  return { json: { ...merged, buffers: [{ byteLength }] }, binary: Buffer.concat(parts) };
}

import type { BufferGeometry, Camera, Material, Mesh, Object3D, PerspectiveCamera } from 'three';
import { badFile } from '../../../base/error.js';
import { nodesOf } from '../../../base/collections.js';
import { isObject, wrongValue, type JsonObject } from '../../../formats/json.js';
import { suggestName } from '../../../names/nearest.js';
import { checkKeys, color, isNote } from '../../fields/fields.js';
import type { Scope } from '../../scope/scope.js';
import { COLOR_KEYS, NUMBER_KEYS, PLACEMENT_KEYS, place, setMaterial, type FieldOf } from './placement.js';

/** What `nodes` uses of the reader of the file that it is in. */
export interface NodeReader {
  geometry(value: unknown, field: string): Promise<BufferGeometry>;
  materials(value: unknown, field: string): Promise<Material | Material[] | undefined>;
  children(json: JsonObject, at: FieldOf): Promise<Object3D[]>;
  attachBehaviour(object: Object3D, json: JsonObject, at: FieldOf): Promise<void>;
}

interface Edit {
  node: Object3D;
  json: JsonObject;
  at: FieldOf;
}

const KEYS = [...PLACEMENT_KEYS, 'geometry', 'material', 'children', 'scripts', 'animation', 'static'];

/** Applies a file's `nodes` to the copy of a model that it has placed, and gives the nodes that it names. */
export async function editInnerNodes(
  scope: Pick<Scope, 'warn'>,
  reader: NodeReader,
  model: Object3D,
  nodes: unknown,
  field: string,
): Promise<Object3D[]> {
  const edits = await Promise.all(
    findEdits(model, nodes, field).map(async ({ node, json, at }) => {
      const [geometry, material, children] = await Promise.all([
        json.geometry === undefined ? undefined : reader.geometry(json.geometry, at('geometry')),
        reader.materials(json.material, at('material')),
        reader.children(json, at),
      ]);
      return { node, json, at, geometry, material, children };
    }),
  );
  for (const { node, json, at, geometry, material } of edits) {
    const { name, userData } = node;
    const ownKeys = [...COLOR_KEYS, ...NUMBER_KEYS].filter((key) => key in node);
    checkKeys(scope, json, [...KEYS, ...ownKeys]);
    if (geometry) setGeometry(node, geometry, at('geometry'));
    if (material) setMaterial(node, material);
    place(node, json, at, true);
    setOwnValues({ node, json, at }, ownKeys);
    node.userData = { ...userData, ...node.userData };
    if (node.name !== name) node.traverseAncestors((outer) => retargetTracks(outer, name, node));
  }
  // Last, so that no material or shadow flag of an outer node reaches them.
  for (const { node, children } of edits) for (const child of children) node.add(child);
  await Promise.all(edits.map(({ node, json, at }) => reader.attachBehaviour(node, json, at)));
  return edits.map(({ node }) => node);
}

/** three's loaders take `.`, `:`, `/` and brackets out of a name, and number those that repeat. */
const nameInFile = ({ name, userData }: Object3D): string =>
  typeof userData.name === 'string' ? userData.name : name;

/** Parents come first, so that what is said of an inner node wins. */
function findEdits(model: Object3D, nodes: unknown, field: string): Edit[] {
  if (!isObject(nodes))
    throw wrongValue(field, nodes, 'an object with the fields of each node, by its name.');
  const all = nodesOf(model);
  const inner = all.slice(1);
  const edits = Object.entries(nodes).flatMap(([name, json]) => {
    const found = [
      inner.filter((node) => nameInFile(node) === name),
      inner.filter((node) => node.name === name),
      model.name === name ? [model] : [],
    ].find(({ length }) => name && length > 0);
    if (!found) {
      if (isNote(name)) return [];
      const hint =
        inner.length > 0
          ? suggestName(name, inner.map(nameInFile))
          : ' It has none. Only object! keeps nodes.';
      throw badFile(`has "${name}" in "${field}", but the model has no such node.${hint}`);
    }
    if (!isObject(json)) throw wrongValue(`${field}.${name}`, json, 'fields, such as { "visible": false }.');
    return found.map((node) => ({ node, json, at: (key: string) => `${field}.${name}.${key}` }));
  });
  return edits.sort((a, b) => all.indexOf(a.node) - all.indexOf(b.node));
}

function setGeometry(node: Object3D, geometry: BufferGeometry, field: string): void {
  if (!('geometry' in node))
    throw badFile(`has "${field}", but that node is a ${node.type}, with no geometry.`);
  if ('skeleton' in node && !geometry.attributes.skinIndex)
    throw badFile(`has a geometry with no skin in "${field}", but that node is skinned.`);
  node.geometry = geometry;
  (node as Mesh).updateMorphTargets?.();
}

/** Those of a light or a camera. */
function setOwnValues({ node, json, at }: Edit, keys: readonly string[]): void {
  for (const key of keys) {
    const value = json[key];
    if (value === undefined) continue;
    if (NUMBER_KEYS.includes(key) && typeof value !== 'number') throw wrongValue(at(key), value, 'a number.');
    Object.assign(node, { [key]: COLOR_KEYS.includes(key) ? color(at(key), value) : value });
    if ((node as Camera).isCamera) (node as PerspectiveCamera).updateProjectionMatrix();
  }
}

/** A track finds its node by name. The clips are shared with other copies, so the changed ones are cloned. */
function retargetTracks(model: Object3D, oldName: string, { uuid }: Object3D): void {
  const isOfNode = ({ name }: { name: string }): boolean => name.startsWith(`${oldName}.`);
  model.animations = model.animations.map((clip) => {
    if (!clip.tracks.some(isOfNode)) return clip;
    const copy = clip.clone();
    for (const track of copy.tracks.filter(isOfNode)) track.name = uuid + track.name.slice(oldName.length);
    return copy;
  });
}

import {
  Material,
  Matrix4,
  ObjectSpaceNormalMap,
  PropertyBinding,
  type Mesh,
  type MeshPhysicalMaterial,
  type Object3D,
  type Texture,
} from 'three';
import { remembered } from '../../../base/collections.js';
import type { Sliced } from '../../../base/pacing.js';
import { attachedScripts } from '../../../scripts/attachments.js';
import { origins } from '../../object/copy.js';
import { variants } from '../../object/variants.js';
import type { Placement } from './batches.js';

// Finds the meshes under a static node that can be drawn together with others, and look the same for it.

/** What an object file has said of a node that it describes. */
export interface NodeNote {
  /** The file names it, or says that it is not static. */
  isKept: boolean;
  /** Where the file has it, such as `children[3]`. */
  field: string;
  ref?: string;
}

export interface Member {
  mesh: Mesh;
  /** Its materials, each the first that is equal to it. */
  material: Mesh['material'];
  placement: Placement;
  /** From the mesh to the static node. */
  matrix: Matrix4;
}

interface Visit {
  node: Object3D;
  /** From the node to the static node. */
  matrix: Matrix4;
  /** The nearest node above it that the object file describes. */
  described?: Object3D;
}

/** How many nodes can be looked at in about a millisecond. */
export const NODES_AT_ONCE = 200;

export function* findMembers(root: Object3D, notes: WeakMap<Object3D, NodeNote>): Sliced<Member[]> {
  const members: Member[] = [];
  const moved = new Set<unknown>();
  const firstEqualTo = materialUnifier();
  // A copy of a nested file's node has been through one or two more copies since that file described it.
  const isKept = (node?: Object3D): boolean =>
    node !== undefined && (notes.get(node)?.isKept || isKept(origins.get(node)));

  const toVisit: Visit[] = [{ node: root, matrix: new Matrix4() }];
  for (let visited = 1, next; (next = toVisit.pop()); visited++) {
    if (visited % NODES_AT_ONCE === 0) yield;
    const { node, matrix } = next;
    for (const { tracks } of node.animations)
      for (const { name } of tracks)
        moved.add(PropertyBinding.findNode(node, PropertyBinding.parseTrackName(name).nodeName));
    if (node !== root && (isKept(node) || moved.has(node) || !isPlain(node))) continue;
    const described = notes.has(node) ? node : next.described;
    for (let at = node.children.length - 1; at >= 0; at--) {
      const child = node.children[at];
      if (child.matrixAutoUpdate) child.updateMatrix();
      toVisit.push({ node: child, matrix: matrix.clone().multiply(child.matrix), described });
    }
    const mesh = node as Mesh;
    if (node === root || !mesh.isMesh || node.children.length > 0 || !canJoin(mesh)) continue;
    // A batch of this very file knows its placements, which another batch would lose.
    if ('placements' in mesh && !origins.has(mesh)) continue;
    const { field = '', ref } = (described && notes.get(described)) ?? {};
    const material = Array.isArray(mesh.material)
      ? mesh.material.map(firstEqualTo)
      : firstEqualTo(mesh.material);
    const userData = { ...mesh.userData, ...described?.userData };
    members.push({ mesh, material, placement: { field, ref, name: mesh.name, userData, matrix }, matrix });
  }
  return members;
}

/** Whether what is under a node is drawn just as it would be anywhere else. A group's `renderOrder` counts for all in it. */
const isPlain = (node: Object3D): boolean =>
  (node.type === 'Mesh' || (['Group', 'Object3D'].includes(node.type) && node.renderOrder === 0)) &&
  node.visible &&
  !attachedScripts(node);

const canJoin = (mesh: Mesh): boolean =>
  !(
    'isInstancedMesh' in mesh ||
    'isBatchedMesh' in mesh ||
    mesh.morphTargetInfluences ||
    variants.has(mesh)
  ) &&
  mesh.geometry.attributes.position?.count > 0 &&
  !('isInstancedBufferGeometry' in mesh.geometry) &&
  (Array.isArray(mesh.material) ? mesh.material.every(drawsAnywhere) : drawsAnywhere(mesh.material));

/** What blends is sorted object by object. Code of the app's own, and some maps, go by an object's own space. */
function drawsAnywhere(material: Material): boolean {
  const { transparent, transmission, displacementMap, normalMapType, depthWrite, depthTest } =
    material as MeshPhysicalMaterial;
  const hasCode =
    'isShaderMaterial' in material ||
    'isNodeMaterial' in material ||
    material.onBeforeCompile !== Material.prototype.onBeforeCompile;
  return (
    depthWrite &&
    depthTest &&
    !(transparent || transmission || displacementMap || hasCode || normalMapType === ObjectSpaceNormalMap)
  );
}

/** What tells one object from another that draws the same. */
const IDENTITY = /^(_listeners|uuid|id|name|version|userData|mipmaps|onUpdate|updateRanges)$/;

function materialUnifier(): (material: Material) => Material {
  const [byLook, known] = [new Map<string, Material>(), new Map<Material, Material>()];
  const lookOf = (object: Material | Texture): unknown[] =>
    Object.entries(object).flatMap(([key, value]: [string, unknown]) => {
      if (IDENTITY.test(key)) return [];
      if (key === 'source') return (value as Texture['source']).uuid;
      // A colour's own JSON has eight bits to a channel.
      if ((value as { isColor?: boolean } | null)?.isColor) return [key, { ...(value as object) }];
      return [key, (value as Texture | null)?.isTexture ? lookOf(value as Texture) : value];
    });
  return (material) =>
    remembered(known, material, () => remembered(byLook, JSON.stringify(lookOf(material)), () => material));
}

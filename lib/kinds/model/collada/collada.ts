import { Group, Matrix4, MeshStandardMaterial, type Material, type Mesh, type Object3D } from 'three';
import { ColladaComposer, type ColladaNode } from 'three/addons/loaders/collada/ColladaComposer.js';
import { ColladaParser } from 'three/addons/loaders/collada/ColladaParser.js';
import { badFile } from '../../../base/error.js';
import { paced } from '../../../base/pacing.js';
import { colladaImages } from '../../../formats/collada-images.js';
import { completeNormals, computeNormals } from '../../../formats/normals.js';
import type { Bytes } from '../../../formats/text.js';
import { copyObject } from '../../object/copy.js';
import type { SceneReader, SceneScope } from '../../scope/scene-scope.js';
import { PlaceholderLoader } from '../../texture/placeholders.js';
import { adopt } from '../from-object.js';
import { steady } from '../steady.js';
import { tidyCollada } from './collada-document.js';

class Composer extends ColladaComposer {
  override _fallbackMaterial = new MeshStandardMaterial();

  override buildNode(data: ColladaNode): Object3D {
    // three makes a node and its only content one object, which loses the transform of an instanced node.
    const object = super.buildNode({
      ...data,
      instanceNodes: data.instanceNodes.length === 1 ? [] : data.instanceNodes,
    });
    if (this.hasPivotTransforms(data)) {
      if (data.instanceNodes.length === 1)
        innermost(object, data).add(copyObject(this.getNode(data.instanceNodes[0])));
      return object;
    }
    if (data.instanceNodes.length === 1) object.add(copyObject(this.getNode(data.instanceNodes[0])));
    // A scale after a rotation shears, which position, rotation and scale cannot hold.
    const { elements } = new Matrix4().compose(object.position, object.quaternion, object.scale);
    const size = Math.max(...object.scale.toArray().map(Math.abs));
    if (elements.some((value, at) => Math.abs(value - data.matrix.elements[at]) > size * 1e-3))
      object.matrixAutoUpdate = false;
    return object;
  }
}

/** three gives a node with pivots one group for each of its transforms, one inside the other. */
const innermost = (object: Object3D, { transformOrder }: ColladaNode): Object3D =>
  transformOrder.reduce((outer) => outer.children[0], object);

export const reader: SceneReader = { readScene, mentions: (bytes) => ({ paths: colladaImages(bytes) }) };

async function readScene(bytes: Bytes, scope: SceneScope): Promise<Object3D> {
  const textures = new PlaceholderLoader();
  const root = await paced(() => compose(tidyCollada(bytes, scope.limits), textures));
  const colored = new Map<Material, Material>();
  root.traverse((object) => (object as Mesh).isMesh && finishMesh(object as Mesh, colored));
  root.traverse((object) => (object.name ??= ''));
  steady(root);
  await textures.replaceIn(scope, adopt(scope, root));
  return root;
}

function compose(text: string, textures: PlaceholderLoader): Object3D {
  const parsed = new ColladaParser().parse(text);
  if (!parsed) throw badFile('is not a Collada file.');
  const { scene, animations } = new Composer(parsed.library, parsed.collada, textures, textures).compose();
  const { unit, upAxis } = parsed.asset;
  if (upAxis === 'Z_UP') scene.rotation.x = -Math.PI / 2;
  if (upAxis === 'X_UP') scene.rotation.z = Math.PI / 2;
  scene.scale.setScalar(unit > 0 ? unit : 1);
  scene.animations = [];
  // The app will set the root's rotation and scale, so those that give Y-up and metres sit one level down.
  return Object.assign(new Group().add(scene), { name: scene.name, animations });
}

function finishMesh(mesh: Mesh, colored: Map<Material, Material>): void {
  const { geometry } = mesh;
  const { position, normal, color } = geometry.attributes;
  const corners = (): Uint32Array => Uint32Array.from({ length: position.count }, (_, at) => at);
  if (!normal) geometry.computeVertexNormals();
  else if (normal.itemSize === 3)
    completeNormals(normal.array as Float32Array, () => computeNormals(position.array, corners()));

  const materials = [mesh.material].flat().map((material) => {
    // Several exporters write 0 for "not transparent", and nobody exports what cannot be seen.
    if (material.opacity === 0) Object.assign(material, { opacity: 1, transparent: false });
    // three multiplies an emission map by a colour, which Collada does not have beside one.
    const { emissiveMap, emissive } = material as Partial<MeshStandardMaterial>;
    if (emissiveMap) emissive?.setScalar(1);
    if (!color) return material;
    if (!colored.has(material))
      colored.set(material, Object.assign(material.clone(), { vertexColors: true }));
    return colored.get(material) ?? material;
  });
  mesh.material = Array.isArray(mesh.material) ? materials : materials[0];
}

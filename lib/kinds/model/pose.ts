import {
  BufferAttribute,
  BufferGeometry,
  Matrix3,
  Matrix4,
  Vector3,
  Vector4,
  type Mesh,
  type SkinnedMesh,
} from 'three';
import { withBounds } from './geometry.js';

/** The geometry as it is drawn before any animation plays: with the file's morph weights and bone poses. */
export function posed(mesh: Mesh): BufferGeometry {
  const geometry = new BufferGeometry().copy(mesh.geometry);
  const { position, normal } = mesh.geometry.attributes;
  const positions = new Float32Array(position.count * 3);
  const normals = new Float32Array(position.count * 3);
  const vector = new Vector3();
  const skinned = (mesh as SkinnedMesh).isSkinnedMesh ? (mesh as SkinnedMesh) : undefined;
  for (let vertex = 0; vertex < position.count; vertex++) {
    mesh.getVertexPosition(vertex, vector).toArray(positions, vertex * 3);
    if (skinned && normal)
      vector
        .fromBufferAttribute(normal, vertex)
        .applyNormalMatrix(skinRotation(skinned, vertex))
        .toArray(normals, vertex * 3);
  }
  geometry.setAttribute('position', new BufferAttribute(positions, 3));
  if (skinned && normal) geometry.setAttribute('normal', new BufferAttribute(normals, 3));
  geometry.morphAttributes = {};
  return withBounds(geometry.deleteAttribute('skinIndex').deleteAttribute('skinWeight'));
}

function skinRotation(
  { geometry, skeleton, bindMatrix, bindMatrixInverse }: SkinnedMesh,
  vertex: number,
): Matrix3 {
  const bones = new Vector4()
    .fromBufferAttribute(geometry.attributes.skinIndex as BufferAttribute, vertex)
    .toArray();
  const weights = new Vector4()
    .fromBufferAttribute(geometry.attributes.skinWeight as BufferAttribute, vertex)
    .toArray();
  const sum = new Matrix4().multiplyScalar(0);
  const bone = new Matrix4();
  weights.forEach((weight, at) => {
    if (weight === 0) return;
    bone.multiplyMatrices(skeleton.bones[bones[at]].matrixWorld, skeleton.boneInverses[bones[at]]);
    bone.elements.forEach((value, element) => (sum.elements[element] += value * weight));
  });
  return new Matrix3().setFromMatrix4(sum.multiply(bindMatrix).premultiply(bindMatrixInverse));
}

import type { BufferGeometry, CompressedTexture, DataTexture, InstancedMesh, Object3D, Texture } from 'three';
import type { FileReport } from './report.js';

/** What a loaded resource will cost to draw. */
export function measure(value: unknown): Partial<FileReport> {
  if ((value as Texture).isTexture) return measureTexture(value as Texture);
  const resource = value as Object3D;
  if (!resource.isObject3D) return {};
  const geometries = new Set<BufferGeometry>();
  let triangles = 0;
  resource.traverse((object) => {
    const { geometry, isMesh, isInstancedMesh, count } = object as InstancedMesh;
    if (!geometry?.attributes.position) return;
    geometries.add(geometry);
    if (isMesh)
      triangles +=
        Math.floor((geometry.index ?? geometry.attributes.position).count / 3) *
        (isInstancedMesh ? count : 1);
  });
  const arrays = [...geometries].flatMap(({ index, attributes, morphAttributes }) =>
    [index ?? [], Object.values(attributes), ...Object.values(morphAttributes)].flat(),
  );
  return {
    triangles,
    gpuBytes: [...new Set(arrays.map(({ array }) => array))].reduce(
      (sum, { byteLength }) => sum + byteLength,
      0,
    ),
  };
}

function measureTexture(texture: Texture): Partial<FileReport> {
  const faces = [texture.image].flat() as {
    width: number;
    height: number;
    data?: ArrayBufferView;
    mipmaps?: CompressedTexture['mipmaps'];
  }[];
  const images = faces.map((face) =>
    (face as unknown as DataTexture).isDataTexture ? (face as unknown as DataTexture).image : face,
  );
  const { width, height } = images[0] ?? { width: 0, height: 0 };
  const levels = [
    texture.mipmaps as CompressedTexture['mipmaps'],
    ...faces.map(({ mipmaps }) => mipmaps),
  ].flatMap((list) => list ?? []);
  if (levels.length > 0)
    return { width, height, gpuBytes: levels.reduce((sum, { data }) => sum + data.byteLength, 0) };
  // Mipmaps add a third.
  const bytes = (images[0]?.data?.byteLength ?? width * height * 4) * images.length;
  return { width, height, gpuBytes: Math.round(texture.generateMipmaps ? (bytes * 4) / 3 : bytes) };
}

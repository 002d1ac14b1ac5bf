import type { BufferGeometry, InstancedMesh, Object3D, Texture } from 'three';
import { morphGpuBytes, textureGpuBytes } from '../../lib/formats/gpu-bytes.js';
import type { ImageSize } from '../../lib/formats/image-header.js';
import { embeddedId } from '../../lib/formats/pack/entries.js';
import type { GraphNode } from '../../lib/graph/graph.js';
import type { FileReport } from './report.js';

/** What a loaded resource will cost to draw. `holder` holds it, and nothing else. */
export function measure(value: unknown, holder: GraphNode): Partial<FileReport> {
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
  const arrays = [...geometries].flatMap(({ index, attributes }) =>
    [index ?? [], Object.values(attributes)].flat(),
  );
  const images = embeddedImagesOf(holder);
  const sizes = [
    ...[...new Set(arrays.map(({ array }) => array))].map(({ byteLength }) => byteLength),
    ...[...geometries].map(({ attributes, morphAttributes }) =>
      morphGpuBytes(attributes.position.count, morphAttributes),
    ),
    ...images.values(),
  ];
  return {
    triangles,
    gpuBytes: sizes.reduce((sum, size) => sum + size, 0),
    embeddedImages: images.size > 0 ? Object.fromEntries(images) : undefined,
  };
}

/** The loader and a pack both name such an image by its content. It is uploaded once for each colour space. */
function embeddedImagesOf(holder: GraphNode): Map<string, number> {
  const images = new Map<string, number>();
  for (const { id, state, value } of holder.reach()) {
    const url = id?.url ?? '';
    const isEmbedded = url.startsWith('embedded:') || url.includes(`/${embeddedId('')}`);
    const texture = isEmbedded && state === 'built' ? (value as Texture | undefined) : undefined;
    if (texture?.isTexture)
      images.set(`${url.replace(/^.*[:/]/, '')} ${texture.colorSpace || 'data'}`, textureGpuBytes(texture));
  }
  return images;
}

function measureTexture(texture: Texture): Partial<FileReport> {
  // The face of an uncompressed cube of data is a texture with an image inside.
  const [face] = [texture.image].flat() as (ImageSize & { image?: ImageSize })[];
  const { width = 0, height = 0 } = face?.image ?? face ?? {};
  return { width, height, gpuBytes: textureGpuBytes(texture) };
}

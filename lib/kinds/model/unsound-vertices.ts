import type { BufferGeometry, Mesh, Points } from 'three';
import type { Warn } from '../../base/warning.js';

function unsoundIn({ attributes: { position } }: BufferGeometry): Set<number> {
  const unsound = new Set<number>();
  if (!(position.array instanceof Float32Array) || position.array.every(Number.isFinite)) return unsound;
  for (let at = 0; at < position.count; at++)
    if (!Number.isFinite(position.getX(at) + position.getY(at) + position.getZ(at))) unsound.add(at);
  return unsound;
}

/** Takes out the triangles, lines or points that use a position that is not a number. The geometry has no groups. */
export function dropUnsoundVertices(shape: Mesh | Points, warn: Warn): void {
  const { geometry } = shape;
  const { position } = geometry.attributes;
  const unsound = unsoundIn(geometry);
  if (unsound.size === 0 || unsound.size === position.count) return;
  const size = 'isMesh' in shape ? 3 : 'isLineSegments' in shape ? 2 : 1;
  const corners = Array.from(geometry.index?.array ?? Array(position.count).keys());
  const isSound = (_: number, at: number): boolean =>
    corners.slice(at - (at % size), at - (at % size) + size).every((vertex) => !unsound.has(vertex));
  geometry.setIndex(corners.filter(isSound));
  // They move to a sound vertex, where they do not widen the bounds.
  let sound = 0;
  while (unsound.has(sound)) sound++;
  for (const vertex of unsound)
    position.setXYZ(vertex, position.getX(sound), position.getY(sound), position.getZ(sound));
  warn('LEFT_OUT', 'has positions that are not numbers. They are left out, with whatever uses them.');
}

import { inRanges, LIGHT_WORK, type Sliced } from '../../base/pacing.js';
import type { Warn } from '../../base/warning.js';
import type { ModelData } from '../model-data.js';
import type { Corners } from './ply-corners.js';
import { columnsOf, type PlyElement } from './ply-elements.js';

/** The corners that have one texture. */
type TextureRange = [start: number, count: number, texture: number];

export const texturePaths = (comments: readonly string[]): string[] =>
  comments.flatMap((comment) => /^TextureFile\s+(\S.*)/i.exec(comment)?.[1] ?? []);

/** Puts the triangles of each texture together, and gives their ranges. Faces that name none come last. */
export function* sortByTexture(
  corners: Corners,
  faces: PlyElement | undefined,
  textureCount: number,
): Sliced<TextureRange[] | undefined> {
  const numbers = columnsOf(faces, ['texnumber'])?.[0].values.array;
  const { length } = corners.vertices;
  if (!numbers || textureCount === 0 || corners.faces.length !== length) return undefined;
  const old = { ...corners };
  const counts = new Uint32Array(textureCount + 1);
  const textureAt = (at: number): number => {
    const number = numbers[old.faces[at]];
    return number >= 0 && number < textureCount ? Math.floor(number) : textureCount;
  };
  yield* inRanges(length, LIGHT_WORK / 4, (from, to) => {
    for (let at = from; at < to; at++) counts[textureAt(at)]++;
  });
  let end = 0;
  const starts = counts.map((count) => (end += count) - count);
  for (const key of ['vertices', 'faces', 'places'] as const) {
    const [next, source, sorted] = [starts.slice(), old[key], new Uint32Array(length)];
    yield* inRanges(length, LIGHT_WORK / 4, (from, to) => {
      for (let at = from; at < to; at++) sorted[next[textureAt(at)]++] = source[at];
    });
    corners[key] = sorted;
  }
  return [...counts].flatMap((count, texture) => (count > 0 ? [[starts[texture], count, texture]] : []));
}

/** Gives the model one material for each texture that its faces use. */
export function addMaterials(
  model: ModelData,
  paths: readonly string[],
  groups: TextureRange[] | undefined,
  warn: Warn,
): void {
  const used = groups?.map((group) => paths.at(group[2])) ?? [paths[0]];
  if (!groups && paths.length > 1)
    warn('GUESSED', `names ${paths.length} textures, but its faces have no texnumber. All have the first.`);
  if (used.includes(undefined))
    warn('LEFT_OUT', 'has faces whose texnumber is that of no TextureFile. They have no texture.');
  if (groups && groups.length > 1)
    model.geometries[0].groups = groups.map(([start, count], at) => [start, count, at]);
  model.nodes[0].materials = used.map((_, at) => at);
  model.materials = used.map((path) => ({
    type: 'MeshStandardMaterial',
    values: {},
    ...(path && { maps: { map: { path } } }),
  }));
}

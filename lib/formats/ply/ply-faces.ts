import { inRanges, LIGHT_WORK, type Sliced } from '../../base/pacing.js';
import type { Warn } from '../../base/warning.js';
import { floats, indexArrayFor, singleShape, type AttributeData, type ModelData } from '../model-data.js';
import { completeNormalsInSlices, normalsInSlices } from '../normals.js';
import { colorsOf } from './ply-colors.js';
import type { Corners } from './ply-corners.js';
import { listIn, ROWS_IN_SLICE, type PlyElement, type PlyProperty } from './ply-elements.js';
import { addMaterials, sortByTexture } from './ply-textures.js';

export function* withFaces(
  [position, ...given]: AttributeData[],
  corners: Corners,
  faces: PlyElement | undefined,
  paths: readonly string[],
  warn: Warn,
): Sliced<ModelData> {
  const groups = yield* sortByTexture(corners, faces, paths.length);
  const index = new (indexArrayFor(position.array.length / 3))(corners.vertices);
  const normal = given.find(({ name }) => name === 'normal');
  const normals = (normal?.array ?? new Float32Array(position.array.length)) as Float32Array;
  yield* completeNormalsInSlices(normals, () => normalsInSlices(position.array, index));
  let ofVertices = [position, floats('normal', normals, 3), ...given.filter((one) => one !== normal)];
  let ofFaces = yield* faceAttributes(faces, corners, warn);
  const isTextured = paths.length > 0 && [...ofVertices, ...ofFaces].some(({ name }) => name === 'uv');
  if (isTextured) {
    // A scan's colours are a coarse copy of its texture, and three would multiply the two.
    const isColor = ({ name }: AttributeData): boolean => name === 'color';
    if ([...ofVertices, ...ofFaces].some((one) => isColor(one) && one.array.some((value) => value < 1)))
      warn('LEFT_OUT', 'has both a texture and colours of vertices or faces. The colours are left out.');
    [ofVertices, ofFaces] = [ofVertices, ofFaces].map((list) => list.filter((one) => !isColor(one)));
  }
  const ofCorners: AttributeData[] = [];
  for (const one of ofFaces.length > 0 ? ofVertices : [])
    if (!ofFaces.some(({ name }) => name === one.name)) ofCorners.push(yield* spread(one, index));
  const model = singleShape(
    ofFaces.length === 0 ? { attributes: ofVertices, index } : { attributes: [...ofCorners, ...ofFaces] },
  );
  if (isTextured) addMaterials(model, paths, groups, warn);
  return model;
}

/** Colours and UVs that are given for each face, as values for each corner. */
function* faceAttributes(
  faces: PlyElement | undefined,
  corners: Corners,
  warn: Warn,
): Sliced<AttributeData[]> {
  if (corners.faces.length !== corners.vertices.length) return [];
  const color = yield* colorsOf(faces, warn);
  const uvs = faces?.properties.get('texcoord');
  return [
    ...(uvs ? [yield* cornerUvs(uvs, corners)] : []),
    ...(color ? [yield* spread(color, corners.faces)] : []),
  ];
}

function* cornerUvs(uvs: PlyProperty, { faces, places }: Corners): Sliced<AttributeData> {
  const values = new Float32Array(faces.length * 2);
  let list: number[] = [];
  yield* inRanges(faces.length, ROWS_IN_SLICE, (from, to) => {
    for (let at = from; at < to; at++) {
      if (faces[at] !== faces[at - 1]) list = listIn(uvs, faces[at]);
      for (let axis = 0; axis < 2; axis++) values[at * 2 + axis] = list[places[at] * 2 + axis] || 0;
    }
  });
  return floats('uv', values, 2);
}

function* spread({ name, array, itemSize }: AttributeData, rows: ArrayLike<number>): Sliced<AttributeData> {
  const values = new Float32Array(rows.length * itemSize);
  yield* inRanges(rows.length, LIGHT_WORK / 4, (from, to) => {
    for (let at = from; at < to; at++)
      for (let axis = 0; axis < itemSize; axis++)
        values[at * itemSize + axis] = array[rows[at] * itemSize + axis];
  });
  return { name, array: values, itemSize };
}

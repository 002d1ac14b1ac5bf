import { badFile } from '../../../base/error.js';
import type { FbxObject } from './document.js';
import type { LeaveOut } from './omissions.js';
import { arrayOf, childOf, setChild, textOf, type FbxRecord } from './records.js';

/** For each layer of a mesh: its values, their indices, and the numbers in one value. */
const LAYERS = new Map<string, [string, string, number]>([
  ['LayerElementNormal', ['Normals', 'NormalsIndex', 3]],
  ['LayerElementUV', ['UV', 'UVIndex', 2]],
  ['LayerElementColor', ['Colors', 'ColorIndex', 4]],
  ['LayerElementMaterial', ['Materials', '', 1]],
]);

export function tidyMesh(mesh: FbxObject, leaveOut: LeaveOut): void {
  const vertices = Math.floor(arrayOf(mesh, 'Vertices').length / 3);
  const corners = arrayOf(mesh, 'PolygonVertexIndex');
  let polygons = 0;
  for (const corner of corners) {
    // A polygon's last corner is written as its complement.
    const vertex = corner < 0 ? -corner - 1 : corner;
    if (!(vertex < vertices && Number.isInteger(vertex)))
      throw badFile(`uses vertex ${vertex} of the geometry "${mesh.label}", which has ${vertices}.`);
    if (corner < 0) polygons++;
  }
  const counts = new Map(
    Object.entries({ ByPolygonVertex: corners.length, ByPolygon: polygons, ByVertice: vertices, AllSame: 1 }),
  );
  const numbers = new Map<string, number>();
  mesh.children = mesh.children.filter((layer) => {
    const shape = LAYERS.get(layer.name);
    if (!shape) return true;
    const mapping = textOf(layer, 'MappingInformationType').replace(/^By(Vertex|ControlPoint)$/, 'ByVertice');
    if (mapping === 'NoMappingInformation') return false;
    if (!tidyLayer(layer, shape, counts.get(mapping))) {
      if (polygons > 0) leaveOut(`a damaged layer of ${shape[0]}`, mesh.label);
      return false;
    }
    setChild(layer, 'MappingInformationType', mapping);
    // FBXLoader gives no groups to a mesh whose faces all have one material, whichever that is.
    if (shape[0] === 'Materials' && mapping === 'AllSame' && arrayOf(layer, 'Materials')[0] > 0) {
      setChild(layer, 'Materials', new Float64Array(polygons).fill(arrayOf(layer, 'Materials')[0]));
      setChild(layer, 'MappingInformationType', 'ByPolygon');
    }
    layer.values = [numbers.get(layer.name) ?? 0];
    numbers.set(layer.name, Number(layer.values[0]) + 1);
    return true;
  });
}

/** Rewrites a layer without indices. Returns whether it has a value for each of `count` places. */
function tidyLayer(
  layer: FbxRecord,
  [name, indexName, size]: [string, string, number],
  count?: number,
): boolean {
  let values = arrayOf(layer, name);
  if (indexName && textOf(layer, 'ReferenceInformationType').startsWith('Index')) {
    const [table, indices] = [values, arrayOf(layer, childOf(layer, indexName) ? indexName : 'NormalIndex')];
    // Exporters write -1 for a corner that has no value.
    values = new Float64Array(indices.length * size).map(
      (_, at) => table[Math.max(indices[Math.floor(at / size)], 0) * size + (at % size)],
    );
  }
  setChild(layer, name, values);
  setChild(layer, 'ReferenceInformationType', 'Direct');
  return count !== undefined && values.length >= count * size && values.every(Number.isFinite);
}

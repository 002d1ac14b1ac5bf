import { PropertyBinding } from 'three';
import { badFile } from '../../../base/error.js';
import type { Warn } from '../../../base/warning.js';
import { inputsOf, ownersOf, type FbxDocument, type FbxObject } from './document.js';
import { arrayOf, childOf, numberProperty, setChild, textOf, type FbxRecord } from './records.js';

/** Notes something that would show, and that the model will not have. */
export type LeaveOut = (what: string, where: string) => void;

/** Gathers what is left out, so that each kind of thing gives one warning however many objects have it. */
export class Omissions {
  private readonly places = new Map<string, Set<string>>();

  readonly leaveOut: LeaveOut = (what, where) => {
    this.places.set(what, (this.places.get(what) ?? new Set<string>()).add(where));
  };

  report(warn: Warn): void {
    for (const [what, places] of this.places) {
      const names = [...places].filter(Boolean).map((name) => `"${name}"`);
      const list = names.slice(0, 3).join(', ') + (names.length > 3 ? ` and ${names.length - 3} more` : '');
      warn('LEFT_OUT', `is read without ${what}${list && `, in ${list}`}.`);
    }
  }
}

const MAX_NESTING = 1000;

/** Takes out of the document whatever FBXLoader would fail on, hang on or misread. */
export function tidy(document: FbxDocument, leaveOut: LeaveOut): void {
  for (const geometry of document.all('Geometry')) {
    if (geometry.sort === 'Mesh' && ownersOf(geometry, 'Model').length > 0) tidyMesh(geometry, leaveOut);
    else if (geometry.sort !== 'Shape') document.remove(geometry);
  }
  for (const material of document.all('Material'))
    setChild(
      material,
      'ShadingModel',
      /lambert/i.test(textOf(material, 'ShadingModel')) ? 'lambert' : 'phong',
    );
  for (const model of document.all('Model')) tidyModel(model, leaveOut);
  tidyDeformers(document, leaveOut);
  tidyAnimation(document, leaveOut);
  for (const { label } of document.all('Constraint')) leaveOut('a constraint', label);
}

function tidyModel(model: FbxObject, leaveOut: LeaveOut): void {
  let depth = 0;
  for (let above = [model]; above.length > 0; above = parentsOf(above[0])) {
    if (above.length > 1) throw badFile(`has the node "${model.label}", which lies in two places at once.`);
    if (++depth > MAX_NESTING)
      throw badFile(`has the node "${model.label}" inside itself, or over ${MAX_NESTING} deep.`);
  }
  // FBXLoader takes any connection between two nodes for that of a child to its parent.
  model.inputs = model.inputs.filter(({ child, property }) => child.name !== 'Model' || !property);
  if (/^(Mesh|Nurbs|Patch|Line|Trim)/.test(model.sort) && inputsOf(model, 'Geometry').length === 0) {
    leaveOut(model.sort === 'Mesh' ? 'a mesh with no geometry' : 'a curve or curved surface', model.label);
    model.sort = 'Null';
  }
  if (model.sort === 'Mesh' && numberProperty(model, 'Visibility', 1) === 0)
    leaveOut('the hiding of a mesh', model.label);
  if (/^(Camera|Light)$/.test(model.sort) && inputsOf(model, 'NodeAttribute').length === 0)
    model.sort = 'Null';
}

const parentsOf = ({ outputs }: FbxObject): FbxObject[] => [
  ...new Set(outputs.flatMap(({ parent, property }) => (parent.name === 'Model' && !property ? parent : []))),
];

function tidyDeformers(document: FbxDocument, leaveOut: LeaveOut): void {
  const drop = (deformer: FbxObject, what: string): void => {
    leaveOut(what, deformer.label);
    document.remove(deformer);
  };
  for (const cluster of document.all('Deformer', 'Cluster')) {
    const isWhole =
      arrayOf(cluster, 'TransformLink').length === 16 &&
      arrayOf(cluster, 'Indexes').length === arrayOf(cluster, 'Weights').length;
    if (!isWhole || inputsOf(cluster, 'Model').length === 0) drop(cluster, "a damaged bone's weights");
  }
  for (const channel of document.all('Deformer', 'BlendShapeChannel')) {
    const shapes = channel.inputs.filter(({ child }) => child.sort === 'Shape');
    if (shapes.length === 0) drop(channel, 'a morph target with no shape');
    if (shapes.length > 1) leaveOut('the in-between shapes of a morph target', channel.label);
    for (const link of shapes.slice(0, -1)) document.unlink(link);
    setChild(channel, 'FullWeights', Float64Array.of(100));
    if (numberProperty(channel, 'DeformPercent', Number(childOf(channel, 'DeformPercent')?.values[0] ?? 0)))
      leaveOut("a morph target's starting weight", channel.label);
  }
  for (const deformer of document.all('Deformer')) {
    if (deformer.sort === 'VertexCacheDeformer') drop(deformer, 'a vertex cache');
    else if (/^(Skin|BlendShape)$/.test(deformer.sort)) {
      if (ownersOf(deformer, 'Geometry').length === 0 || inputsOf(deformer, 'Deformer').length === 0)
        document.remove(deformer);
    }
  }
}

/** For each layer of a mesh: its values, their indices, and the numbers in one value. */
const LAYERS = new Map<string, [string, string, number]>([
  ['LayerElementNormal', ['Normals', 'NormalsIndex', 3]],
  ['LayerElementUV', ['UV', 'UVIndex', 2]],
  ['LayerElementColor', ['Colors', 'ColorIndex', 4]],
  ['LayerElementMaterial', ['Materials', '', 1]],
]);

function tidyMesh(mesh: FbxObject, leaveOut: LeaveOut): void {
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

/** FBXLoader adds a key for each half turn between two keys, however many. */
const MAX_DEGREES = 180 * 1e6;

const TICKS_PER_SECOND = 46_186_158_000;
/** Keys of a baked animation are closer than this, and so close that the way between them does not show. */
const BAKED_SPAN = TICKS_PER_SECOND / 10;
/** Exporters leave noise below this on a value that stays as it is. */
const LEAST_CHANGE = 1e-3;
/** The bits of a key's flags that say how the curve goes on to the next key. */
const [STEP, CUBIC] = [0x2, 0x8];

function tidyAnimation(document: FbxDocument, leaveOut: LeaveOut): void {
  let degrees = 0;
  for (const node of document.all('AnimationCurveNode')) {
    const target = node.outputs.find(({ property }) => property);
    const curves = inputsOf(node, 'AnimationCurve');
    const isRead = /^(Lcl (Translation|Rotation|Scaling)|DeformPercent)$/.test(target?.property ?? '');
    if (!target || !isRead) {
      if (target && curves.some((curve) => new Set(arrayOf(curve, 'KeyValueFloat')).size > 1))
        leaveOut(`the animation of ${target.property}`, target.parent.label);
      for (const object of [node, ...curves]) document.remove(object);
      continue;
    }
    for (const curve of curves) {
      const [times, values] = [arrayOf(curve, 'KeyTime'), arrayOf(curve, 'KeyValueFloat')];
      const turns = target.property === 'Lcl Rotation' ? values : new Float64Array();
      const turned = turns.reduce((sum, value, at) => sum + Math.abs(value - (turns[at - 1] ?? value)), 0);
      const isWhole =
        times.length === values.length && [times, values].every((list) => list.every(Number.isFinite));
      const isSound = isWhole && degrees + turned < MAX_DEGREES;
      if (isSound) degrees += turned;
      else leaveOut('a damaged animation curve', target.parent.label);
      if (!isSound || times.length === 0) document.remove(curve);
      else if (bendsOrJumps(curve))
        leaveOut('the easing and steps between keys, for which straight lines stand in', target.parent.label);
    }
  }
  for (const curve of document.all('AnimationCurve')) if (curve.outputs.length === 0) document.remove(curve);
  for (const stack of document.all('AnimationStack'))
    if (inputsOf(stack, 'AnimationLayer').length === 0) document.remove(stack);
  if (document.all('AnimationCurve').length > 0) nameApart(document.all('Model'));
}

/** Whether straight lines between the keys, which is all that FBXLoader draws, would be seen to differ. */
function bendsOrJumps(curve: FbxObject): boolean {
  const [times, values] = [arrayOf(curve, 'KeyTime'), arrayOf(curve, 'KeyValueFloat')];
  // Keys in a row share their flags.
  const [flags, runs] = [arrayOf(curve, 'KeyAttrFlags'), arrayOf(curve, 'KeyAttrRefCount')];
  let [run, runEnd] = [0, runs[0]];
  for (let key = 0; key + 1 < times.length; key++) {
    while (key >= runEnd) runEnd += runs[++run];
    const isFar = times[key + 1] - times[key] > BAKED_SPAN;
    if (flags[run] & (STEP | CUBIC) && isFar && Math.abs(values[key + 1] - values[key]) > LEAST_CHANGE)
      return true;
  }
  return false;
}

/** A track finds its node by name, from which FBXLoader has taken the signs that a track's own name uses. */
function nameApart(models: readonly FbxObject[]): void {
  const names = models.map(({ label }) => PropertyBinding.sanitizeNodeName(label));
  const taken = new Set(names);
  const lastNumbers = new Map<string, number>();
  names.forEach((name, at) => {
    let number = lastNumbers.get(name);
    if (number !== undefined) {
      do number++;
      while (taken.has(`${name}_${number}`));
      models[at].label += `_${number}`;
    }
    lastNumbers.set(name, number ?? 0);
  });
}

import { badFile } from '../../../base/error.js';
import { inputsOf, ownersOf, type FbxDocument, type FbxObject } from './document.js';
import type { LeaveOut } from './omissions.js';
import { arrayOf, childOf, numberProperty, setChild, textOf } from './records.js';
import { tidyAnimation } from './tidy-animation.js';
import { tidyMesh } from './tidy-mesh.js';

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

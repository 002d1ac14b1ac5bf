import {
  Group,
  Matrix4,
  Vector3,
  type Mesh,
  type MeshPhongMaterial,
  type Object3D,
  type Texture,
  type LoadingManager,
} from 'three';
import { FBXLoader } from 'three/addons/loaders/FBXLoader.js';
import { badFile, messageOf } from '../../../base/error.js';
import type { Limits } from '../../../base/limits.js';
import { paced } from '../../../base/pacing.js';
import type { Mentions } from '../../../formats/mentions.js';
import type { Bytes } from '../../../formats/text.js';
import type { SceneReader, SceneScope } from '../../scope/scope.js';
import { PlaceholderLoader } from '../../texture/placeholders.js';
import { adopt } from '../from-object.js';
import { steady } from '../steady.js';
import { FbxDocument } from './document.js';
import { numberProperty, type FbxRecord } from './records.js';
import { takeImages, uvChannelOf } from './textures.js';
import { Omissions, tidy, type LeaveOut } from './tidy.js';
import { writeBinary } from './write-binary.js';

export const reader: SceneReader = { readScene, mentions };

function mentions(bytes: Bytes, limits: Limits): Mentions {
  const files = takeImages(new FbxDocument(bytes, limits), () => {}).map(({ file }) => file);
  return { paths: [...new Set(files)].flatMap((file) => (typeof file === 'string' && file ? file : [])) };
}

async function readScene(bytes: Bytes, scope: SceneScope): Promise<Object3D> {
  const omissions = new Omissions();
  const { leaveOut } = omissions;
  const document = await paced(() => new FbxDocument(bytes, scope.limits, scope.warn));
  const images = takeImages(document, leaveOut);
  tidy(document, leaveOut);
  const channels = images.map(({ texture }) => uvChannelOf(texture, leaveOut));
  const textures = new PlaceholderLoader();
  const content = await paced(() =>
    runLoader(writeBinary(document.toRecords()), textures.asManager(), leaveOut),
  );
  omissions.report(scope.warn);

  // The app will set the root's rotation and scale, so those that give Y-up and metres sit one level down.
  const converted = 'ID' in content ? new Group().add(content) : content;
  converted.applyMatrix4(conversionOf(document.settings, scope));
  const root = Object.assign(new Group().add(converted), { animations: content.animations });
  content.animations = [];
  root.traverse(finishNode);
  steady(root);
  const materials = adopt(scope, root) as Set<MeshPhongMaterial>;
  const fileOf = (placeholder: Texture): unknown => images[Number(textures.pathOf(placeholder))]?.file;
  for (const material of materials) {
    const { map, alphaMap } = material;
    // An opacity map that is the colour map means that image's alpha, where three would read its green.
    if (map && alphaMap && fileOf(map) === fileOf(alphaMap)) material.alphaMap = null;
  }
  const texture: SceneScope['texture'] = (slot, number, settings) =>
    scope.texture(slot, images[Number(number)].file, { ...settings, channel: channels[Number(number)] });
  await textures.replaceIn({ ...scope, texture }, materials);
  // A texture takes the place of its property's colour, where three multiplies the two.
  for (const { map, color, emissiveMap, emissive } of materials) {
    if (map) color.setScalar(1);
    if (emissiveMap) emissive.setScalar(1);
  }
  return root;
}

/** What FBXLoader tells the console, and what the model then lacks. */
const REMARKS: [RegExp, string][] = [
  [/more than 4 skinning/, "a vertex's bones beyond the strongest four"],
  [/multiple layers/, 'animation layers above the first'],
  [/Orthographic|camera type/, 'a camera that is not a perspective one'],
  [/light type/, 'the shape of an area light, which is now a point'],
  [/material indices/, 'a negative material number, for which the first material stands in'],
  [/Euler Order/, 'a spherical order of rotation'],
];

/** FBXLoader has no hook for its warnings. It runs in one go, so no other code meets the borrowed console. */
function runLoader(file: ArrayBuffer, manager: LoadingManager, leaveOut: LeaveOut): Group {
  const { warn, error } = console;
  const remark = (message: unknown): void => {
    const text = String(message);
    leaveOut(REMARKS.find(([pattern]) => pattern.test(text))?.[1] ?? text.replace(/^\S+: |\.$/g, ''), '');
  };
  Object.assign(console, { warn: remark, error: remark });
  try {
    return new FBXLoader(manager).parse(file, '');
  } catch (cause) {
    throw badFile(`is a damaged FBX file: its objects do not fit together (${messageOf(cause)}).`, { cause });
  } finally {
    Object.assign(console, { warn, error });
  }
}

/** From the file's axes and its unit, which it gives in centimetres. */
function conversionOf(settings: FbxRecord | undefined, { warn }: SceneScope): Matrix4 {
  const up = numberProperty(settings, 'UpAxis', 1);
  const axis = (name: string, usual: number, sign = 1): Vector3 => {
    const index = numberProperty(settings, name, usual);
    const length = Math.sign(numberProperty(settings, `${name}Sign`, sign));
    return new Vector3().fromArray([0, 1, 2].map((at) => (at === index ? length : 0)));
  };
  const front = up === 2 ? axis('FrontAxis', 1, -1) : axis('FrontAxis', 2);
  const turn = new Matrix4().makeBasis(axis('CoordAxis', 0), axis('UpAxis', 1), front).transpose();
  const unit = numberProperty(settings, 'UnitScaleFactor', 1);
  const [hasAxes, hasUnit] = [Math.abs(turn.determinant()) === 1, unit > 0 && unit < Infinity];
  if (!hasAxes) warn('GUESSED', 'has axes that make no sense, and is read as Y-up.');
  if (!hasUnit) warn('GUESSED', `has the unit ${unit}, and is read as centimetres.`);
  return (hasAxes ? turn : new Matrix4()).scale(new Vector3().setScalar((hasUnit ? unit : 1) / 100));
}

/** Removes FBXLoader's working notes, and completes a mesh. */
function finishNode(object: Object3D): void {
  const { originalName } = object.userData;
  object.userData = originalName && originalName !== object.name ? { name: originalName } : {};
  Reflect.deleteProperty(object, 'ID');
  const mesh = object as Mesh;
  if (!mesh.isMesh) return;
  const { geometry, material } = mesh;
  Reflect.deleteProperty(geometry, 'FBX_Deformer');
  if (!geometry.attributes.normal) geometry.computeVertexNormals();
  // three draws nothing of a mesh that has a list of materials and no groups.
  if (Array.isArray(material) && geometry.groups.length === 0) mesh.material = material[0];
}

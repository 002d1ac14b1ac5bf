import { Group, type DirectionalLight, type Mesh, type Object3D } from 'three';
import { badFile } from '../../../base/error.js';
import { paced } from '../../../base/pacing.js';
import { completeNormals, computeNormals } from '../../../formats/normals.js';
import type { Bytes } from '../../../formats/text.js';
import { decodeXml } from '../../../formats/xml-text.js';
import { decodePath } from '../../../names/paths.js';
import type { SceneReader, SceneScope } from '../../scope/scope.js';
import { adopt } from '../from-object.js';
import { steady } from '../steady.js';
import { readClips } from './animation.js';
import { Bindings } from './bindings.js';
import { tidyCollada } from './collada-document.js';
import { Composer, Parser } from './composer.js';
import { childrenOf } from './xml.js';

export const reader: SceneReader = { readScene, mentions: (bytes) => ({ paths: colladaImages(bytes) }) };

async function readScene(bytes: Bytes, scope: SceneScope): Promise<Object3D> {
  const { model, bindings } = await paced(() => compose(bytes, scope));
  steady(model);
  await bindings.loadTextures(scope, adopt(scope, model));
  return model;
}

function compose(bytes: Bytes, scope: SceneScope): { model: Object3D; bindings: Bindings } {
  const { warn } = scope;
  const faults: string[] = [];
  const { root, meshes } = tidyCollada(bytes, scope, (problem) => faults.push(problem));
  const parser = new Parser(root);
  const bindings = new Bindings(root, warn);
  const composer = new Composer(parser, root, meshes, bindings);
  const scene = composer.parseScene(childrenOf(root, 'scene')[0]);

  const placed = new Map<Element, Object3D[]>();
  let drawsAnything = false;
  scene.traverse((object) => {
    const element = composer.elements.get(object);
    if (element && !placed.has(element)) placed.set(element, []);
    if (element) placed.get(element)?.push(object);
    object.name ??= '';
    drawsAnything ||= 'geometry' in object;
    if ((object as Mesh).isMesh) finishNormals(object as Mesh);
    if ('target' in object) aim(object as DirectionalLight, element !== undefined);
  });
  if (!drawsAnything && faults.length > 0) throw badFile(`${faults[0]}.`);
  for (const problem of faults) warn('LEFT_OUT', `${problem}. That part is left out.`);

  const { unit, upAxis } = parser.parseAsset(childrenOf(root, 'asset')[0]);
  if (upAxis === 'Z_UP') scene.rotation.x = -Math.PI / 2;
  if (upAxis === 'X_UP') scene.rotation.z = Math.PI / 2;
  if (unit > 0 && unit < Infinity) scene.scale.setScalar(unit);
  else warn('GUESSED', 'has a <unit> that is no length. Metres are assumed.');
  const animations = readClips(root, placed, warn);
  // The app will set the root's rotation and scale, so those that give Y-up and metres sit one level down.
  return { model: Object.assign(new Group().add(scene), { name: scene.name, animations }), bindings };
}

/** A Collada light shines down its node's -Z, and three's at a target. */
function aim(light: DirectionalLight, isNode: boolean): void {
  if (!isNode) light.position.set(0, 0, 0);
  light.target.position.set(0, 0, -1);
  light.add(light.target);
}

function finishNormals({ geometry }: Mesh): void {
  const { position, normal } = geometry.attributes;
  const corners = (): Uint32Array => Uint32Array.from({ length: position.count }, (_, at) => at);
  if (!normal) geometry.computeVertexNormals();
  else if (normal.itemSize === 3)
    completeNormals(normal.array as Float32Array, () => computeNormals(position.array, corners()));
}

const ENTITIES = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));

function unescapeXml(entity: string, name: string): string {
  const code = name[0] === '#' ? Number(`0${name.slice(1)}`) : NaN;
  return code <= 0x10ffff ? String.fromCodePoint(code) : (ENTITIES.get(name) ?? entity);
}

/** The paths of a Collada file's images. This reads its text, which is many times quicker than to parse it. */
function colladaImages(bytes: Uint8Array): string[] {
  const [, ...images] = decodeXml(bytes).split(/<image\b/);
  return images.flatMap((image) => {
    const [element] = image.split('</image>', 1);
    const written = /<init_from[^<>]*>\s*(?:<ref>)?(?:<!\[CDATA\[)?([^<]*)/.exec(element)?.[1] ?? '';
    const path = written.replace(']]>', '').trim();
    return path ? decodePath(path.replace(/&(#?\w+);/g, unescapeXml)) : [];
  });
}

import { parseDataUrl } from '../../../formats/data-url.js';
import { extensionOf } from '../../../names/paths.js';
import type { Embedded } from '../../scope/scope.js';
import { imageExtension } from '../../texture/image-formats.js';
import { inputsOf, ownersOf, type FbxDocument, type FbxObject } from './document.js';
import type { LeaveOut } from './tidy.js';
import { childOf, numberProperty, propertyValues, record, setChild, textOf } from './records.js';

/** The properties of a material whose textures FBXLoader uses. */
const READ_MAPS =
  /^(Bump|NormalMap|(Diffuse|Displacement|Emissive|Specular|Transparent)Color|TransparencyFactor|Maya\|TEX_(ao|color|normal)_map)$/;

/** Other names for those, in Blender and in the physical materials of Maya and 3ds Max. */
const SYNONYMS: [RegExp, string][] = [
  [/\|(baseColor|base_color_map)$/, 'DiffuseColor'],
  [/\|(normalCamera|norm_map)$/, 'NormalMap'],
  [/^EmissiveFactor$|\|(emissionColor|emit_color_map|TEX_emissive_map)$/, 'EmissiveColor'],
];

const pathOf = (object: FbxObject | undefined): string =>
  ['RelativeFilename', 'FileName', 'Filename'].map((name) => textOf(object, name)).find(Boolean) ?? '';

function contentOf(video: FbxObject): Embedded | undefined {
  const values = childOf(video, 'Content')?.values ?? [];
  const bytes =
    values[0] instanceof Uint8Array
      ? values[0].slice()
      : parseDataUrl(`data:;base64,${values.join('')}`)?.bytes;
  if (!bytes?.length) return undefined;
  return { bytes, extension: imageExtension(bytes) ?? extensionOf(pathOf(video)) };
}

export interface FbxImage {
  texture: FbxObject;
  file: string | Embedded;
}

/** The image of each texture that the materials use. In the document, its place in this list becomes its file name. */
export function takeImages(document: FbxDocument, leaveOut: LeaveOut): FbxImage[] {
  const used = new Set(
    document.all('Material').flatMap((material) => tidyMaps(document, material, leaveOut)),
  );
  const videos = document.all('Video');
  // Only the first of the videos that name a file has its content.
  const contents = new Map<string, Embedded>();
  for (const video of videos) {
    const content = contentOf(video);
    if (content) contents.set(pathOf(video), content);
  }
  const images = [...used].map((texture) => {
    const path = pathOf(inputsOf(texture, 'Video')[0]) || pathOf(texture);
    return { texture, file: contents.get(path) ?? path };
  });
  for (const object of [...videos, ...document.all('Texture')])
    if (!used.has(object)) document.remove(object);
  images.forEach(({ texture, file }, at) => {
    if (!file) {
      leaveOut('a texture with no image', texture.label);
      return document.remove(texture);
    }
    if (numberProperty(texture, 'UVSwap', 0)) leaveOut("a texture's swap of U and V", texture.label);
    if (propertyValues(texture, 'Rotation').some(Number)) leaveOut("a texture's rotation", texture.label);
    const name = String(at);
    setChild(texture, 'FileName', name);
    texture.inputs = [];
    document.link({
      child: document.add(record('Video', [], [record('Filename', [name])])),
      parent: texture,
    });
  });
  return images;
}

/** Leaves a material with the textures that FBXLoader can use, and gives those. */
function tidyMaps(document: FbxDocument, material: FbxObject, leaveOut: LeaveOut): FbxObject[] {
  return material.inputs.flatMap((link) => {
    const { child, property: written = '' } = link;
    document.unlink(link);
    if (child.name === 'AnimationCurveNode' && inputsOf(child, 'AnimationCurve').length > 0)
      leaveOut('the animation of a material', material.label);
    const layers = child.name === 'Texture' ? [child] : inputsOf(child, 'Texture');
    if (layers.length === 0) return [];
    const property = SYNONYMS.find(([pattern]) => pattern.test(written))?.[1] ?? written;
    if (!READ_MAPS.test(property)) {
      leaveOut(`the ${property} map`, material.label);
      return [];
    }
    if (layers.length > 1) leaveOut('texture layers above the first', material.label);
    document.link({ child: layers[0], parent: material, property });
    return layers[0];
  });
}

/** three's attributes `uv` to `uv3`. */
const CHANNELS = 4;

/** The number of the UV set that a texture names. FBXLoader lays every texture on the first. */
export function uvChannelOf(texture: FbxObject, leaveOut: LeaveOut): number {
  const [name] = propertyValues(texture, 'UVSet');
  const meshes = ownersOf(texture, 'Material')
    .flatMap((material) => ownersOf(material, 'Model'))
    .flatMap((model) => inputsOf(model, 'Geometry'));
  const channels = meshes.flatMap(({ children }) => {
    const names = children.filter((one) => one.name === 'LayerElementUV').map((set) => textOf(set, 'Name'));
    // A name that no set has, such as the usual "default", means the first.
    return names.length === 0 ? [] : Math.max(names.indexOf(String(name)), 0);
  });
  const [channel = 0] = channels;
  // The meshes share one material, and so one number.
  if (channel < CHANNELS && channels.every((other) => other === channel)) return channel;
  leaveOut("a texture's own UV set, for which the first stands in", texture.label);
  return 0;
}

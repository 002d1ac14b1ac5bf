import { posix } from 'node:path';
import { Texture } from 'three';
import { ignore } from '../../lib/base/isolate.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { checksum } from '../../lib/formats/checksum.js';
import { parseDataUrl } from '../../lib/formats/data-url.js';
import { readGltf } from '../../lib/formats/gltf.js';
import { isObject, parseJson, type JsonObject } from '../../lib/formats/json.js';
import { isLegacyModel, parseLegacyModel } from '../../lib/formats/legacy-model.js';
import { singleShape, type ModelData, type TextureUse } from '../../lib/formats/model-data.js';
import type { PackFile } from '../../lib/formats/pack/prwb-writer.js';
import { decodeText, type Bytes } from '../../lib/formats/text.js';
import { modelFormatOf, type ModelFormat } from '../../lib/kinds/model-formats.js';
import { geometryFromData } from '../../lib/kinds/model/geometry.js';
import { geometryFromJson } from '../../lib/kinds/model/json/geometry-json.js';
import type { SceneReader, SceneScope } from '../../lib/kinds/scope/scene-scope.js';
import { slotSettings } from '../../lib/kinds/texture/slots.js';
import { variantOf } from '../../lib/kinds/texture/texture.js';
import { extensionOf, folderOf } from '../../lib/names/paths.js';
import { LoneBundle } from '../bundle/lone-bundle.js';
import { Unbakeable, geometryToData, objectToData } from './to-data.js';

export { Unbakeable };

/** Where a pack keeps the images that were inside its models. No file of a bundle starts with a dot. */
const IMAGE_FOLDER = '.images';

/** Reads a bundle's models to plain data, with the very code that reads them in a browser. */
export class ModelFiles {
  private readonly bundle: LoneBundle;
  private readonly images = new Map<string, PackFile[]>();

  constructor(private readonly files: ReadonlyMap<string, Bytes>) {
    this.bundle = new LoneBundle('the bundle', files.keys());
  }

  /** Nothing for a file that has no geometry of its own to bake. */
  async read(path: string): Promise<ModelData | undefined> {
    const bytes = this.files.get(path) as Bytes;
    const { reader } = await (modelFormatOf(path) as ModelFormat).load();
    if ('readModel' in reader)
      return jsonToData(await parseJson(decodeText(bytes), DEFAULT_LIMITS.jsonDepth));
    if ('readScene' in reader) return this.readScene(reader, path, bytes);
    const model = reader.parse(bytes, DEFAULT_LIMITS);
    // A model that would fail to load fails in the same way from the pack.
    model.geometries.forEach(geometryFromData);
    return model;
  }

  /** The images that these models embed, each once. */
  imagesOf(paths: Iterable<string>): PackFile[] {
    return [
      ...new Map(
        [...paths].flatMap((path) => this.images.get(path) ?? []).map((file) => [file.id, file]),
      ).values(),
    ];
  }

  private async readScene(reader: SceneReader, path: string, bytes: Bytes): Promise<ModelData> {
    if (extensionOf(path) === 'dae') throw new Unbakeable('is Collada, which is not baked');
    const { json } = await readGltf(bytes, DEFAULT_LIMITS);
    if (/draco|meshopt/.test(String(json.extensionsUsed))) throw new Unbakeable('is compressed already');
    const uses = new Map<Texture, TextureUse>();
    const images: PackFile[] = [];
    const texture: SceneScope['texture'] = async (slot, file, settings) => {
      const embedded = typeof file === 'string' ? parseDataUrl(file) : file;
      const id = embedded && `${IMAGE_FOLDER}/${checksum(embedded.bytes)}.${embedded.extension}`;
      if (embedded && id) images.push({ id, type: embedded.extension, content: embedded.bytes });
      const standIn = new Texture();
      uses.set(standIn, {
        path: id ? posix.relative(`/${folderOf(path)}`, `/${id}`) : (file as string),
        settings: variantOf({ ...slotSettings(slot), ...settings }),
      });
      return standIn;
    };
    const scope: SceneScope = {
      limits: DEFAULT_LIMITS,
      warn: ignore,
      own: (resource) => resource,
      read: async (uri) => this.readBuffer(uri, path),
      texture,
      asset: () => Promise.reject(new Unbakeable('is compressed already')),
    };
    const model = objectToData(await reader.readScene(bytes, scope), uses);
    this.images.set(path, images);
    return model;
  }

  private readBuffer(uri: string, from: string): Bytes {
    const bytes = parseDataUrl(uri)?.bytes ?? this.files.get(this.bundle.companion(uri, from) ?? '');
    if (!bytes) throw new Unbakeable(`needs ${uri}, which is not in the bundle`);
    return bytes;
  }
}

async function jsonToData(json: JsonObject): Promise<ModelData | undefined> {
  if (isLegacyModel(json)) {
    const { morphTargets, ...model } = parseLegacyModel(json);
    const { bones } = isObject(json.data) ? json.data : json;
    if (morphTargets.length > 0 || (Array.isArray(bones) && bones.length > 0))
      throw new Unbakeable('has morph targets or bones');
    return model;
  }
  const hasArrays = json.geometry === undefined && (isObject(json.data) || isObject(json.attributes));
  return hasArrays
    ? singleShape(geometryToData(await geometryFromJson({ limits: DEFAULT_LIMITS, warn() {} }, json)))
    : undefined;
}

import { posix } from 'node:path';
import { Texture } from 'three';
import { checksum } from '../../lib/formats/checksum.js';
import { parseDataUrl } from '../../lib/formats/data-url.js';
import { readGltf } from '../../lib/formats/gltf.js';
import { isObject, parseJson, type JsonObject } from '../../lib/formats/json.js';
import { isLegacyModel, parseLegacyModel } from '../../lib/formats/legacy-model.js';
import { singleShape, type ModelData, type TextureUse } from '../../lib/formats/model-data.js';
import type { PackFile } from '../../lib/formats/pack/prwb-writer.js';
import { decodeText, type Bytes } from '../../lib/formats/text.js';
import { geometryFromData } from '../../lib/kinds/model/geometry.js';
import { geometryFromJson } from '../../lib/kinds/model/json/geometry-json.js';
import { readScene } from '../../lib/kinds/model/gltf/gltf.js';
import { MODEL_PARSERS } from '../../lib/kinds/model-formats.js';
import type { Embedded, Scope } from '../../lib/kinds/scope/scope.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { Catalog, companionPath } from '../../lib/names/catalog.js';
import { extensionOf, folderOf } from '../../lib/names/paths.js';
import { Unbakeable, geometryToData, objectToData } from './to-data.js';

export { Unbakeable };

/** Where a pack keeps the images that were inside its models. No file of a bundle starts with a dot. */
const IMAGE_FOLDER = '.images';

/** Reads a bundle's models to plain data, with the very code that reads them in a browser. */
export class ModelReader {
  private readonly catalog: Catalog;
  private readonly images = new Map<string, PackFile[]>();

  constructor(private readonly files: ReadonlyMap<string, Bytes>) {
    this.catalog = new Catalog('the bundle', files.keys());
  }

  /** Nothing for a file that has no geometry of its own to bake. */
  async read(path: string): Promise<ModelData | undefined> {
    const bytes = this.files.get(path) as Bytes;
    const extension = extensionOf(path);
    if (extension === 'gltf' || extension === 'glb') return this.readGltf(path, bytes);
    if (extension === 'json') return readJson(await parseJson(decodeText(bytes), DEFAULT_LIMITS.jsonDepth));
    if (extension === 'dae') throw new Unbakeable('is Collada, which is not baked');
    const model = (await MODEL_PARSERS[extension]())(bytes, DEFAULT_LIMITS);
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

  private async readGltf(path: string, bytes: Bytes): Promise<ModelData> {
    const { json } = await readGltf(bytes, DEFAULT_LIMITS);
    if (/draco|meshopt/.test(String(json.extensionsUsed))) throw new Unbakeable('is compressed already');
    const uses = new Map<Texture, TextureUse>();
    const images: PackFile[] = [];
    const companion = async (
      file: string | Embedded,
      _name: string,
      _build: unknown,
      settings?: JsonObject,
    ): Promise<Texture> => {
      const embedded = typeof file === 'string' ? parseDataUrl(file) : file;
      const id = embedded && `${IMAGE_FOLDER}/${checksum(embedded.bytes)}.${embedded.extension}`;
      if (embedded && id) images.push({ id, type: embedded.extension, content: embedded.bytes });
      const texture = new Texture();
      uses.set(texture, {
        path: id ? posix.relative(`/${folderOf(path)}`, `/${id}`) : (file as string),
        settings,
      });
      return texture;
    };
    const scope = {
      limits: DEFAULT_LIMITS,
      bytes: async () => bytes,
      read: async (uri: string) => this.readBuffer(uri, path),
      own: (resource: unknown) => resource,
      companion,
    };
    const model = objectToData(await readScene(scope as unknown as Scope), uses);
    this.images.set(path, images);
    return model;
  }

  private readBuffer(uri: string, from: string): Bytes {
    const match = uri.startsWith('data:')
      ? undefined
      : this.catalog.findCompanion(companionPath(uri, folderOf(from)).wanted);
    const bytes = match ? this.files.get(match.path) : parseDataUrl(uri)?.bytes;
    if (!bytes) throw new Unbakeable(`needs ${uri}, which is not in the bundle`);
    return bytes;
  }
}

async function readJson(json: JsonObject): Promise<ModelData | undefined> {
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

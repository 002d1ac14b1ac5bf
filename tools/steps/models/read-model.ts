import { posix } from 'node:path';
import { Texture, type BufferGeometry, type Mesh, type Object3D } from 'three';
import { BundleError, messageOf } from '../../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../../lib/base/limits.js';
import { atOnce } from '../../../lib/base/pacing.js';
import type { Warn } from '../../../lib/base/warning.js';
import { checksum } from '../../../lib/formats/checksum.js';
import { parseDataUrl } from '../../../lib/formats/data-url.js';
import { isObject, parseJson, type JsonObject } from '../../../lib/formats/json.js';
import { isLegacyModel, parseLegacyModel } from '../../../lib/formats/legacy/legacy-model.js';
import { parseWith, singleShape, type ModelData, type TextureUse } from '../../../lib/formats/model-data.js';
import { embeddedId } from '../../../lib/formats/pack/entries.js';
import type { PackFile } from '../../../lib/formats/pack/prwb-writer.js';
import { decodeText, type Bytes } from '../../../lib/formats/text.js';
import { geometryFromData } from '../../../lib/kinds/model/geometry.js';
import { geometryFromJson } from '../../../lib/kinds/model/json/geometry-json.js';
import { readHierarchy, type ModelReader } from '../../../lib/kinds/model/readers.js';
import type { SceneReader, Embedded } from '../../../lib/kinds/scope/scope.js';
import { ownSettings } from '../../../lib/kinds/texture/model-texture.js';
import { slotSettings } from '../../../lib/kinds/texture/slots.js';
import { changedSettings } from '../../../lib/kinds/texture/texture.js';
import { folderOf } from '../../../lib/names/paths.js';
import { BundleNames } from '../../disk/bundle-names.js';
import { readerOf } from '../../disk/mentions.js';
import { readDecoder } from '../../system/package.js';
import { NODE_PLATFORM } from '../../system/node-platform.js';
import { geometryToData, unlessEmpty, Unbakeable } from './geometry-to-data.js';
import { objectToData } from './to-data.js';

export interface ModelJob {
  path: string;
  /** The model's file, and those that it names, but for images. */
  files: Map<string, Bytes>;
  /** Read a glTF file that is compressed already, which an exact copy of would only be larger. */
  decompress: boolean;
}

export interface ReadModel {
  /** Absent for a file that has no geometry of its own, and for one that has a `reason` to stay as it is. */
  model?: ModelData;
  /** The images that it embeds. */
  images?: PackFile[];
  /** Finishes a sentence that starts with the file. */
  reason?: string;
  /** The reason is a limit, by which a page would refuse the file too. */
  isOverLimit?: boolean;
}

/** Reads a model to plain data, with the very code that reads it in a browser. */
export async function readModel(job: ModelJob): Promise<ReadModel> {
  const bytes = job.files.get(job.path) as Bytes;
  try {
    const reader = (await readerOf(job.path)) as ModelReader;
    if ('readScene' in reader) return await readScene(reader, bytes, job);
    if ('readModel' in reader) {
      const warnings: NonNullable<ModelData['warnings']> = [];
      const text = decodeText(bytes, (...warning) => warnings.push(warning));
      const model = await jsonToData(await parseJson(text, DEFAULT_LIMITS.jsonDepth));
      if (model && warnings.length > 0) model.warnings = [...warnings, ...(model.warnings ?? [])];
      return { model };
    }
    const model = atOnce(parseWith(reader, bytes, DEFAULT_LIMITS));
    // A model that would fail to load fails in the same way from the pack.
    model.geometries.forEach(geometryFromData);
    return { model };
  } catch (error) {
    if (!(error instanceof BundleError)) return { reason: messageOf(error) };
    return { reason: error.problem, isOverLimit: error.code === 'LIMIT' };
  }
}

async function readScene(
  reader: SceneReader,
  bytes: Bytes,
  { path, files, decompress }: ModelJob,
): Promise<ReadModel> {
  if (!decompress && (await reader.isCompressed?.(bytes, DEFAULT_LIMITS)))
    throw new Unbakeable('is compressed already');
  const bundle = new BundleNames('model.bundle', files.keys());
  const uses = new Map<Texture, TextureUse>();
  const images = new Map<string, PackFile>();
  const warnings = new Map<string, Parameters<Warn>>();
  const store = ({ bytes: content, extension }: Embedded): string => {
    const id = embeddedId(`${checksum(content)}.${extension}`);
    images.set(id, { id, type: extension, content: content.slice() });
    return posix.relative(`/${folderOf(path)}`, `/${id}`);
  };
  const root = await readHierarchy(reader, bytes, {
    limits: DEFAULT_LIMITS,
    platform: NODE_PLATFORM,
    warn: (...warning) => warnings.set(warning[1], warning),
    own: (resource) => resource,
    asset: async (url) => readDecoder(url),
    async read(uri) {
      const found = parseDataUrl(uri)?.bytes ?? files.get(bundle.companion(uri, path) ?? '');
      if (!found) throw new Unbakeable(`needs ${uri}, which is not in the bundle`);
      return found;
    },
    async texture(slot, file, settings) {
      const source = typeof file === 'string' ? (parseDataUrl(file) ?? file) : file;
      const standIn = new Texture();
      uses.set(standIn, {
        path: typeof source === 'string' ? source : store(source),
        settings: unlessEmpty({
          ...changedSettings({ ...slotSettings(slot), ...settings }),
          ...ownSettings(settings),
        }),
      });
      return standIn;
    },
  });
  if (!decompress && sharesVertices(root)) throw new Unbakeable('has parts that share their vertices');
  const model = {
    ...objectToData(root, uses),
    ...(warnings.size > 0 && { warnings: [...warnings.values()] }),
  };
  return { model, images: [...images.values()].sort((a, b) => (a.id < b.id ? -1 : 1)) };
}

/** So few vertices more do not outweigh a parser. */
const TOLERABLE_COPIES = 20_000;

/** Each part would be stored with all the vertices of the others. */
function sharesVertices(root: Object3D): boolean {
  const geometries = new Set<BufferGeometry>();
  root.traverse((object) => 'geometry' in object && geometries.add((object as Mesh).geometry));
  const positions = [...geometries].flatMap(({ attributes }) => attributes.position ?? []);
  const [stored, distinct] = [positions, [...new Set(positions)]].map((list) =>
    list.reduce((sum, { count }) => sum + count, 0),
  );
  return stored > 2 * distinct + TOLERABLE_COPIES;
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
  if (!hasArrays) return undefined;
  const warnings: Parameters<Warn>[] = [];
  const geometry = await geometryFromJson(
    { limits: DEFAULT_LIMITS, warn: (...warning) => warnings.push(warning) },
    json,
  );
  return { ...singleShape(geometryToData(geometry)), ...(warnings.length > 0 && { warnings }) };
}

import { BundleError, badFile } from '../base/error.js';
import type { Limits } from '../base/limits.js';
import type { Warn } from '../base/warning.js';
import { decodePath, withoutQuery } from '../names/paths.js';
import { isObject, objectsIn, parseJson, type JsonObject } from './json.js';
import { ascii, decodeText, describeContent, viewOf, type Bytes } from './text.js';

export interface GltfFile {
  json: JsonObject;
  /** The binary chunk of a GLB. */
  body?: Bytes;
}

/** The JSON of a .gltf or .glb file, whichever its name says it is. */
export async function readGltf(bytes: Bytes, limits: Limits, warn?: Warn): Promise<GltfFile> {
  const chunks = ascii(bytes, 0, 4) === 'glTF' ? readChunks(bytes) : undefined;
  const text = chunks ? chunks.get('JSON') : bytes;
  if (!text || !/^[^\w]{0,64}[{/]/.test(ascii(text, 0, 128)))
    throw badFile(`is not a glTF model. ${describeContent(bytes)}`);
  const json = await parseJson(decodeText(text, warn), limits.jsonDepth);
  const version = isObject(json.asset) && json.asset.version;
  if (typeof version !== 'string' && typeof version !== 'number')
    throw badFile('is not a glTF model: it has no "asset" with a "version".');
  if (!String(version).startsWith('2')) throw oldVersion(version);
  return { json, body: chunks?.get('BIN\0') };
}

const oldVersion = (version: string | number): BundleError =>
  new BundleError('UNSUPPORTED', `is glTF ${version}, and only glTF 2 is read. Export it again.`);

function readChunks(bytes: Bytes): Map<string, Bytes> {
  const view = viewOf(bytes);
  const cutOff = (): BundleError =>
    badFile(`is a GLB file that is cut off after ${bytes.length} bytes. Export or upload it again.`);
  if (bytes.length < 20) throw cutOff();
  if (bytes[4] !== 2) throw oldVersion(bytes[4]);
  const length = view.getUint32(8, true);
  if (length > bytes.length) throw cutOff();
  const chunks = new Map<string, Bytes>();
  for (let at = 12; at + 8 <= length;) {
    const end = at + 8 + view.getUint32(at, true);
    if (end > bytes.length) throw cutOff();
    chunks.set(ascii(bytes, at + 4, 4), bytes.subarray(at + 8, end));
    at = end;
  }
  return chunks;
}

/** A glTF's `uri` as a path. Only a path is percent-decoded: a URL stays one. */
export function gltfPath(uri: string): string {
  const path = withoutQuery(uri);
  return /^(https?|data|blob):/i.test(uri) ? uri : decodePath(path) + uri.slice(path.length);
}

/** The files that a glTF's buffers or images lie in. */
export const gltfFiles = (json: JsonObject, list: 'buffers' | 'images'): string[] =>
  objectsIn(json[list], list).flatMap(({ uri }) =>
    typeof uri === 'string' && !uri.startsWith('data:') ? gltfPath(uri) : [],
  );

import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { readGltf, surveyGltf } from './glb.js';

/** Every file under a folder: its bytes, by its path with forward slashes. */
export function readFolder(folder, wanted = /./) {
  const paths = readdirSync(folder, { recursive: true }).filter(
    (path) => wanted.test(path) && statSync(join(folder, path)).isFile(),
  );
  return new Map(paths.sort().map((path) => [path.replaceAll(sep, '/'), readFileSync(join(folder, path))]));
}

function surveyObj(path, files) {
  const text = files.get(path).toString();
  let triangles = 0;
  for (const [, corners] of text.matchAll(/^[ \t]*f[ \t]+(.+)/gm))
    triangles += corners.trim().split(/\s+/).length - 2;
  const library = /^[ \t]*mtllib[ \t]+(.+)/m.exec(text)?.[1].trim().replaceAll('\\', '/');
  const mtl = library && posix.join(posix.dirname(path), library);
  const found = files.has(mtl);
  return {
    triangles,
    mtl: found ? mtl : undefined,
    hasLines: /^[ \t]*[lp][ \t]/m.test(text),
    mentions: found ? files.get(mtl).toString() : '',
  };
}

function surveyGltfFile(path, files) {
  const { json } = readGltf(files.get(path));
  const uris = [...(json.buffers ?? []), ...(json.images ?? [])].map(({ uri = '' }) => uri);
  const mentions = uris.filter((uri) => !uri.startsWith('data:')).map(decodeURIComponent);
  return { triangles: surveyGltf(json).triangles, mentions: mentions.join('\n') };
}

/** One format's models with the files that they name, so that no route pays for previews or licences. */
function collect(files, pattern, survey) {
  const paths = [...files.keys()].filter((path) => pattern.test(path));
  if (paths.length === 0) return undefined;
  const mentioned = new Set();
  const models = paths.map((path) => {
    const { mentions, ...model } = survey(path, files);
    mentioned.add(mentions.toLowerCase());
    return { path, ...model };
  });
  const own = new Set(models.flatMap(({ path, mtl }) => [path, mtl]));
  const text = [...mentioned].join('\n');
  const needed = ([path]) => own.has(path) || text.includes(posix.basename(path).toLowerCase());
  return { models, files: new Map([...files].filter(needed)) };
}

/** A folder's OBJ models and its glTF models, each as `{ models, files }` or undefined. */
export function readModels(folder) {
  const files = readFolder(folder, /\.(obj|mtl|gltf|glb|bin|png|jpe?g|webp|avif|gif|bmp)$/i);
  return {
    obj: collect(files, /\.obj$/i, surveyObj),
    gltf: collect(files, /\.(gltf|glb)$/i, surveyGltfFile),
  };
}

import { MathUtils } from 'three';
import { BundleError, messageOf } from '../../lib/base/error.js';
import type { ModelData } from '../../lib/formats/model-data.js';
import { ABSORBED_TYPE, originalId, isEmbedded } from '../../lib/formats/pack/entries.js';
import type { Bytes } from '../../lib/formats/text.js';
import { kindOf, loadsByNameOnly } from '../../lib/kinds/file-kinds.js';
import { isModelKind } from '../../lib/names/reference.js';
import { extensionOf, folderOf, joinPath } from '../../lib/names/paths.js';
import type { ReadModel } from '../steps/models/read-model.js';
import { STEPS } from '../steps/steps.js';
import { forAll, type Stage, type Draft } from './draft.js';

/** Reads each model to plain data, and takes out the images that it embeds. */
export const readModels: Stage = async (
  { bundle, files, refs, models, report },
  { runner, optimize, settingsFor, progress },
) => {
  const isOptimized = (path: string): boolean => optimize && settingsFor(path).optimize !== false;
  const paths = [...files.keys()].filter((path) => isModelKind(kindOf(path)));
  const results = await forAll(paths, progress('reading models'), (path) => {
    // A JSON file's references are loaded by themselves, and so are every model's materials and images.
    const named = extensionOf(path) === 'json' ? [] : (refs.get(path) ?? []);
    const buffers = named.filter((ref) => files.has(ref) && !kindOf(ref) && extensionOf(ref) !== 'mtl');
    const own = new Map([path, ...buffers].map((id) => [id, files.get(id)?.content as Bytes]));
    return runner
      .run(STEPS.readModel, { path, files: own, decompress: isOptimized(path) })
      .catch((error: unknown): ReadModel => ({ reason: `could not be read: ${messageOf(error)}` }));
  });
  results.forEach(({ model, images = [], reason, isOverLimit }, at) => {
    if (reason && isOverLimit && !loadsByNameOnly(paths[at]))
      throw new BundleError('LIMIT', reason, { ref: `${bundle.name}/${paths[at]}` });
    if (reason) report.raw.push({ path: paths[at], reason });
    if (model) models.set(paths[at], model);
    if (model && !isOptimized(paths[at]) && loadsByNameOnly(paths[at])) {
      const id = originalId(paths[at]);
      files.set(id, { id, type: extensionOf(id), content: files.get(paths[at])?.content as Bytes });
    }
    for (const image of images) {
      files.set(image.id, image);
      report.embeddedBytes = (report.embeddedBytes ?? 0) + image.content.length;
    }
  });
};

/** A baked model names the images that it embedded by paths from its own folder. */
export const embeddedImagesOf = (path: string, model?: ModelData): string[] =>
  (model?.materials ?? [])
    .flatMap((material) => (typeof material === 'string' ? [] : Object.values(material.maps ?? {})))
    .map((use) => joinPath(folderOf(path), use.path))
    .filter(isEmbedded);

/** Takes back what reading a model added, so that the pack holds its file as it is. */
export function unbake({ files, models }: Draft, path: string): void {
  const images = embeddedImagesOf(path, models.get(path));
  models.delete(path);
  files.delete(originalId(path));
  const needed = new Set(images.length > 0 ? [...models].flatMap((other) => embeddedImagesOf(...other)) : []);
  for (const id of images) if (!needed.has(id)) files.delete(id);
}

/** Empties the glTF buffers that only baked models name. */
export const absorbBuffers: Stage = ({ files, refs, models }) => {
  const [absorbed, needed] = [new Set<string>(), new Set<string>()];
  for (const [path, named] of refs) {
    for (const ref of named) if (extensionOf(ref) === 'bin') (models.has(path) ? absorbed : needed).add(ref);
  }
  for (const id of absorbed)
    if (files.has(id) && !needed.has(id))
      files.set(id, { id, type: ABSORBED_TYPE, content: new Uint8Array() });
};

/** A quantised glTF has integers where every other model has floats. They would hinder rounding, and surprise code. */
export const convertToFloats: Stage = ({ models }, { settingsFor }) => {
  const optimized = [...models].filter(([path]) => settingsFor(path).optimize !== false);
  for (const geometry of optimized.flatMap(([, { geometries }]) => geometries)) {
    const shaping = geometry.attributes.filter(({ name }) => /^(position|normal|tangent|uv\d?)$/.test(name));
    for (const attribute of [...shaping, ...Object.values(geometry.morphs ?? {}).flat()]) {
      const { array, normalized } = attribute;
      if (array instanceof Float32Array) continue;
      attribute.array = Float32Array.from(array, (value) =>
        normalized ? MathUtils.denormalize(value, array) : value,
      );
      attribute.normalized = false;
    }
  }
};

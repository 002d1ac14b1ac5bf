import { messageOf } from '../../lib/base/error.js';
import { previewId, reencodedType } from '../../lib/formats/pack/prwb.js';
import type { Bytes } from '../../lib/formats/text.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { extensionOf } from '../../lib/names/paths.js';
import { cacheKey } from '../jobs/cache-key.js';
import type { ImageJob, ImageResult } from '../optimize/images/image-job.js';
import { forAll, type Stage } from './draft.js';
import { imageUses } from './image-uses.js';
import { STEPS } from './steps.js';

/** Encodes each image again, as well as its uses need and no better. It keeps its name. */
export const optimizeImages: Stage = async (draft, { runner, settingsFor, progress }) => {
  const { files, report } = draft;
  const { uses, owners, faces } = await imageUses(draft);
  const images = [...files.values()].filter(
    ({ id }) => kindOf(id) === 'texture' && !['json', 'svg'].includes(extensionOf(id)),
  );
  // Equal images with equal uses are worked on once, and then stored once.
  const started = new Map<string, Promise<ImageResult>>();
  const results = await forAll(images, progress('optimising images'), ({ id, content }) => {
    // An embedded image goes by the settings of the first model that has it.
    const { textures = 'avif', maxTexture, role } = settingsFor(owners.get(id) ?? id);
    const found = uses.get(id) ?? [];
    const given = role && [{ role, channels: 'rgba', flipY: found[0]?.flipY ?? true }];
    const job: ImageJob = {
      bytes: content as Bytes,
      extension: extensionOf(id),
      uses: given ?? found,
      textures,
      maxTexture,
      isCubeFace: faces.has(id),
    };
    const key = cacheKey(job);
    const result = started.get(key) ?? runner.run(STEPS.optimizeImage, job).catch(failed);
    started.set(key, result);
    return result;
  });

  const worst = new Map<string, { value: number; text: string }>();
  const total = (report.gpuBytes = { before: 0, after: 0 });
  results.forEach(({ bytes, extension, reason, errors = [], gpuBytes, preview }, at) => {
    const { id } = images[at];
    const path = owners.has(id) ? `an image of ${owners.get(id)}` : id;
    if (bytes && extension) files.set(id, { id, type: reencodedType(extension), content: bytes });
    if (reason) (bytes ? report.substituted : report.raw).push({ path, reason });
    if (preview) {
      const small = { id: previewId(id), type: reencodedType(preview.extension), content: preview.bytes };
      files.set(small.id, small);
    }
    for (const { role, value, text } of errors)
      if (value > (worst.get(role)?.value ?? 0)) worst.set(role, { value, text: `${text}, in ${path}` });
    total.before += gpuBytes.before;
    total.after += gpuBytes.after;
  });
  for (const [role, { text }] of worst) report.errors.push(`${role} maps: ${text}`);
};

const failed = (error: unknown): ImageResult => ({
  reason: `could not be optimised: ${messageOf(error)}`,
  gpuBytes: { before: 0, after: 0 },
});

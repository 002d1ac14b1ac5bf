import { messageOf } from '../../lib/base/error.js';
import { previewId, reencodedType } from '../../lib/formats/pack/entries.js';
import type { Bytes } from '../../lib/formats/text.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { extensionOf } from '../../lib/names/paths.js';
import { withNeeds } from '../disk/bundle-names.js';
import { cacheKey } from '../jobs/cache.js';
import { IMAGE_TOLERANCES } from '../settings/settings-file.js';
import type { ImageFile, ImageJob, ImageResult } from '../steps/images/image-job.js';
import { forAll, type Draft, type Stage } from './draft.js';
import { imageUses } from './image-uses.js';
import type { PackFile } from '../../lib/formats/pack/prwb-writer.js';
import { reportedLevels, wholeFiles } from './levels.js';
import { embeddedImagesOf } from './read-models.js';
import { STEPS } from '../steps/steps.js';

/** Encodes each image again, as well as its uses need and no better. It keeps its name. */
export const optimizeImages: Stage = async (draft, context) => {
  const { runner, settingsFor, progress } = context;
  const { files, report } = draft;
  const { uses, owners, cubes, inExactSlots } = await imageUses(draft);
  const untouched = untouchedFiles(draft, cubes, (path) => settingsFor(path).optimize === false);
  const fileAt = (id: string): ImageFile => ({
    bytes: files.get(id)?.content as Bytes,
    extension: extensionOf(id),
  });
  const images = [...files.values()].filter(
    ({ id }) => kindOf(id) === 'texture' && !['json', 'svg'].includes(extensionOf(id)),
  );
  // Equal images with equal uses are worked on once, and then stored once.
  const started = new Map<string, Promise<ImageResult>>();
  const jobs = new Map<string, ImageJob>();
  const results = await forAll(images, progress('optimising images'), ({ id }) => {
    // An embedded image goes by the settings of the first model that has it.
    const settings = settingsFor(owners.get(id) ?? id);
    const { textures = 'avif', maxTexture, role } = settings;
    const found = uses.get(id) ?? [];
    const given = role ? [{ role, channels: 'rgba', flipY: found[0]?.flipY ?? true }] : [];
    const roughnessMaps = found
      .flatMap(({ roughnessMap }) => roughnessMap?.path ?? [])
      .filter((path) => files.has(path));
    const job: ImageJob = untouched.has(id)
      ? { ...fileAt(id), uses: [], textures: 'keep' }
      : {
          ...fileAt(id),
          uses: [...found, ...given],
          roughnessMaps: new Map(roughnessMaps.map((path) => [path, fileAt(path)])),
          textures,
          maxTexture,
          tolerance: IMAGE_TOLERANCES[settings.quality ?? 'medium'],
          isCubeFace: cubes.some((faces) => faces.has(id)),
          isInExactSlot: inExactSlots.has(id),
        };
    jobs.set(id, job);
    const key = cacheKey(job);
    const result = started.get(key) ?? runner.run(STEPS.optimizeImage, job).catch(failed);
    started.set(key, result);
    return result;
  });

  const nameOf = (id: string): string => (owners.has(id) ? `an image of ${owners.get(id)}` : id);
  const worst = new Map<string, { value: number; text: string }>();
  const total = (report.gpuBytes = { before: 0, after: 0 });
  results.forEach(({ bytes, extension, reason, fallback, errors = [], gpuBytes, preview }, at) => {
    const { id } = images[at];
    const path = nameOf(id);
    // A KTX2 source has only lost mipmaps, and is read as the file that it was.
    if (bytes && extensionOf(id) === 'ktx2') files.set(id, { ...images[at], content: bytes });
    else if (bytes && extension) files.set(id, { id, type: reencodedType(extension), content: bytes });
    if (reason) (bytes ? report.substituted : report.raw).push({ path, reason });
    if (fallback) report.fallbacks.push({ path, reason: fallback });
    if (preview) {
      const small = { id: previewId(id), type: reencodedType(preview.extension), content: preview.bytes };
      files.set(small.id, small);
    }
    for (const { role, over, value, text } of errors) {
      const sort = over === 'image' ? `${role} maps` : `8 × 8 texels of ${role} maps`;
      if (value > (worst.get(sort)?.value ?? 0)) worst.set(sort, { value, text: `${text}, in ${path}` });
    }
    total.before += gpuBytes.before;
    total.after += gpuBytes.after;
  });
  for (const [sort, { text }] of worst) report.errors.push(`${sort}: ${text}`);
  if (!context.stream) return;

  const whole = wholeFiles(draft, context);
  const streamed = [...jobs].filter(([id]) => !whole.has(id));
  await forAll(streamed, progress('making levels of images'), async ([id, job]) => {
    const file = files.get(id) as PackFile;
    const full = { bytes: file.content as Bytes, extension: file.type.replace(reencodedType(''), '') };
    const levels = await reportedLevels(draft, nameOf(id), runner.run(STEPS.imageLevels, { job, full }));
    files.set(id, { ...file, levels });
  });
};

/** The files that the settings exempt, and all that those use. A cube's faces must be alike, so they go together. */
function untouchedFiles(
  { refs, models }: Draft,
  cubes: readonly Set<string>[],
  isExempt: (path: string) => boolean,
): Set<string> {
  return withNeeds([...refs.keys()].filter(isExempt), (path) => {
    const faces = cubes.filter((cube) => cube.has(path)).flatMap((cube) => [...cube]);
    return [...(refs.get(path) ?? []), ...embeddedImagesOf(path, models.get(path)), ...faces];
  });
}

const failed = (error: unknown): ImageResult => ({
  fallback: `could not be optimised (${messageOf(error)}), so it stays as it is`,
  gpuBytes: { before: 0, after: 0 },
});

import { previewId } from '../../lib/formats/pack/entries.js';
import type { PackFile } from '../../lib/formats/pack/prwb-writer.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { isModelKind } from '../../lib/names/reference.js';
import { extensionOf } from '../../lib/names/paths.js';
import { withNeeds } from '../disk/bundle-names.js';
import type { LeveledFile } from '../../lib/formats/pack/levels.js';
import type { Draft } from './draft.js';
import { embeddedImagesOf } from './read-models.js';

/**
 * A pack's entries, in the order that lets loads resolve soonest. Text comes first, and then each model with the
 * images that it needs, which are decoded as they arrive. An image with a preview waits until all models are through,
 * as does one that no model names.
 */
export function inOrder({ files, units, refs, models }: Draft): LeveledFile[] {
  const ordered = new Map<string, LeveledFile>();
  const postponed = new Set<PackFile>();
  const add = (file: LeveledFile): void => {
    // A part that one of its models must have whole has no levels for the others either.
    if (!ordered.has(file.id) || (ordered.get(file.id)?.levels && !file.levels)) ordered.set(file.id, file);
  };
  const seen = new Set<string>();
  const addNeedsOf = (model: string): void => {
    // A model lists the textures that it uses. Its MTL file may have more.
    const needed = [
      ...withNeeds([model, ...embeddedImagesOf(model, models.get(model))], (path) =>
        seen.has(path) || extensionOf(path) === 'mtl' ? [] : refs.get(path),
      ),
    ];
    for (const path of needed) seen.add(path);
    const stored = needed.flatMap((path) => files.get(path) ?? []);
    for (const file of stored) if (kindOf(file.id) !== 'texture') add(file);
    // The last image is decoded after the last byte, so it had best be a small one.
    for (const file of stored.sort((a, b) => b.content.length - a.content.length)) {
      const preview = files.get(previewId(file.id));
      if (preview) postponed.add(file);
      add(preview ?? file);
    }
  };

  for (const file of files.values()) if (!isBulky(file.id)) add(file);
  for (const unit of units) {
    unit.entries.forEach(add);
    unit.models.forEach(addNeedsOf);
  }
  for (const path of files.keys()) if (isModelKind(kindOf(path)) && refs.has(path)) addNeedsOf(path);
  for (const path of files.keys()) {
    const preview = files.get(previewId(path));
    if (preview) add(preview);
  }
  for (const file of [...postponed, ...files.values()]) add(file);
  return [...ordered.values()];
}

function isBulky(path: string): boolean {
  const [kind, extension] = [kindOf(path), extensionOf(path)];
  if (extension === 'json') return kind === 'geometry';
  return kind === 'texture' || kind === 'sound' || isModelKind(kind) || extension === 'bin';
}

import { encodeBlock } from '../../lib/formats/baked/encode.js';
import type { EncodedClips } from '../../lib/formats/clips/encode.js';
import type { ModelData } from '../../lib/formats/model-data.js';
import type { PackFile } from '../../lib/formats/pack/prwb-writer.js';
import { PARTS_FOLDER, SCENE_TYPE } from '../../lib/formats/pack/prwb.js';
import { PART_TYPES, type SceneDescription } from '../../lib/formats/scene/layout.js';
import { encodeText } from '../../lib/formats/text.js';
import { contentHash } from '../bundle/indexer.js';
import type { EncodedGeometry } from './encode-smallest.js';

/** A `baked2` model's own entry, and then its parts. Each is named by its content, so that models share equal ones. */
export function sceneEntries(
  path: string,
  { geometries: _geometries, clips: _clips, ...model }: ModelData,
  encoded: readonly EncodedGeometry[],
  { tables, pools }: EncodedClips,
): PackFile[] {
  const parts: PackFile[] = [];
  const addPart = (type: string, content: Uint8Array): string => {
    const name = contentHash(content, 12);
    parts.push({ id: PARTS_FOLDER + name, type, content });
    return name;
  };
  const streamed = encoded.filter((geometry) => 'streams' in geometry);
  const block = (): Uint8Array =>
    encodeBlock([{ description: { nodes: [], materials: [] }, geometries: streamed }]);
  const blockName = streamed.length > 0 ? addPart(PART_TYPES.geometries, block()) : '';
  let inBlock = 0;
  const description: SceneDescription = {
    ...model,
    geometries: encoded.map((geometry) =>
      'bytes' in geometry ? [addPart(PART_TYPES.mesh, geometry.bytes), 0] : [blockName, inBlock++],
    ),
  };
  const clips = tables.get(path);
  if (clips) {
    description.clips = [
      addPart(PART_TYPES.clips, clips.table),
      ...clips.pools.map((pool) => addPart(PART_TYPES.tracks, pools.get(pool) as Uint8Array)),
    ];
  }
  return [{ id: path, type: SCENE_TYPE, content: encodeText(JSON.stringify(description)) }, ...parts];
}

import { BundleError, messageOf } from '../../lib/base/error.js';
import { encodeBlock, encodeModel, type EncodedModel } from '../../lib/formats/baked/encode.js';
import { isEncodable } from '../../lib/formats/baked/encode-geometry.js';
import type { JsonObject } from '../../lib/formats/json.js';
import type { ModelData } from '../../lib/formats/model-data.js';
import { parseMtl } from '../../lib/formats/obj/mtl.js';
import {
  ABSORBED_TYPE,
  BAKED_TYPE,
  MATERIALS_TYPE,
  entryCheck,
  materialsId,
} from '../../lib/formats/pack/prwb.js';
import type { PackFile } from '../../lib/formats/pack/prwb-writer.js';
import { encodeText, type Bytes } from '../../lib/formats/text.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { isModelKind } from '../../lib/names/kinds.js';
import { extensionOf } from '../../lib/names/paths.js';
import type { FreshIndex } from '../bundle/indexer.js';
import type { OnStep } from '../system/terminal.js';
import { Quantizer } from './quantize.js';
import { ModelFiles, Unbakeable } from './read-model.js';

/** Larger blocks compress a little better. Smaller ones leave less to decode after the last byte has arrived. */
const BLOCK_BYTES = 96_000;
const FIRST_BLOCK_BYTES = 16_000;

export interface BakeReport {
  baked: number;
  /** Models that are stored as they are, and why. */
  raw: { path: string; reason: string }[];
  /** The largest error that rounding made in each attribute. */
  errors: string[];
}

/** The pack's files, with each model that can be baked faithfully in a block. */
export async function bake(
  files: readonly PackFile[],
  index: FreshIndex,
  quantize: boolean,
  onStep?: OnStep,
): Promise<{ files: PackFile[]; report: BakeReport }> {
  const reader = new ModelFiles(new Map(files.map(({ id, content }) => [id, content as Bytes])));
  const models = new Map<string, ModelData>();
  const raw: BakeReport['raw'] = [];
  const candidates = files.filter(({ id }) => isModelKind(kindOf(id)));
  let steps = 0;
  for (const { id } of candidates) {
    try {
      const model = await reader.read(id);
      if (model && !model.geometries.every(isEncodable))
        throw new Unbakeable('has attributes that the baked encoding does not hold');
      if (model) models.set(id, model);
    } catch (error) {
      raw.push({ path: id, reason: error instanceof BundleError ? error.problem : messageOf(error) });
    }
    onStep?.(++steps, candidates.length * 2);
  }

  const quantizer = quantize ? new Quantizer(models) : undefined;
  const blocks: Map<string, EncodedModel>[] = [];
  let room = 0;
  for (const [id, model] of models) {
    const encoded = encodeModel(model, quantizer?.roundings(id));
    if (room <= 0) {
      blocks.push(new Map());
      // The first blocks are decoded before the engine has compiled the decoder, which takes ten times as long.
      room = Math.min(BLOCK_BYTES, blocks.length * FIRST_BLOCK_BYTES);
    }
    blocks[blocks.length - 1].set(id, encoded);
    room -= encoded.geometries
      .flatMap(({ streams }) => streams)
      .reduce((sum, { length }) => sum + length, 300);
    onStep?.(++steps, candidates.length * 2);
  }
  onStep?.(1, 1);

  const absorbed = absorbedBuffers(index, models);
  return {
    files: [
      ...parsedMaterials(files),
      ...files
        .filter(({ id }) => !models.has(id))
        .map((file) =>
          absorbed.has(file.id) ? { ...file, type: ABSORBED_TYPE, content: new Uint8Array() } : file,
        ),
      ...reader.imagesOf(models.keys()),
      ...blocks.flatMap(filesOfBlock),
    ],
    report: { baked: models.size, raw, errors: quantizer?.report() ?? [] },
  };
}

function filesOfBlock(block: Map<string, EncodedModel>): PackFile[] {
  const content = encodeBlock([...block.values()]);
  return [...block.keys()].map((id) => ({ id, type: BAKED_TYPE, content }));
}

/** An MTL file that does not parse, or whose checksum another one has too, is left to the reader's own parser. */
function parsedMaterials(files: readonly PackFile[]): PackFile[] {
  const parsed = new Map<string, Set<string | undefined>>();
  for (const { content } of files.filter(({ id }) => extensionOf(id) === 'mtl')) {
    const id = materialsId(entryCheck(content));
    const texts = parsed.get(id) ?? new Set();
    try {
      parsed.set(id, texts.add(JSON.stringify([...parseMtl(content)])));
    } catch {
      parsed.set(id, texts.add(undefined));
    }
  }
  return [...parsed].flatMap(([id, [text, ...others]]) =>
    text && others.length === 0 ? { id, type: MATERIALS_TYPE, content: encodeText(text) } : [],
  );
}

/** The glTF buffers that only baked models name. */
function absorbedBuffers({ json }: FreshIndex, baked: Map<string, ModelData>): Set<string> {
  const absorbed = new Set<string>();
  const needed = new Set<string>();
  for (const [path, { refs = [] }] of Object.entries(json.files as Record<string, JsonObject>)) {
    for (const ref of refs as string[])
      if (extensionOf(ref) === 'bin') (baked.has(path) ? absorbed : needed).add(ref);
  }
  return new Set([...absorbed].filter((path) => !needed.has(path)));
}

import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { decodeInMemory } from '../../lib/formats/stored/decoders.js';
import { encodeModels } from '../../tools/pack/encode-models.js';
import { BundleNames } from '../../tools/disk/bundle-names.js';
import { bytesOf } from './samples.js';

/**
 * Takes a model, called `a`, through the stage of `pack` that encodes it. `files` are the bundle's other files, which it
 * names, and `alter` may change what a step gives. Resolves to the report, the stored types, and what a page decodes.
 */
export async function encoded(
  model,
  flags = {},
  { files = {}, refs = {}, alter = (_, output) => output } = {},
) {
  const contents = Object.entries({ a: '', ...files });
  const paths = contents.map(([id]) => id);
  const draft = {
    bundle: new BundleNames('a.bundle', paths),
    files: new Map(contents.map(([id, content]) => [id, { id, content: bytesOf(content) }])),
    refs: new Map(paths.map((id) => [id, refs[id] ?? []])),
    models: new Map([['a', model]]),
    units: [],
    report: { errors: [], fallbacks: [] },
  };
  const runner = { run: async (step, input) => alter(step.name, await step.run(input), input) };
  await encodeModels(draft, { runner, progress: () => () => {}, settingsFor: () => ({}), ...flags });
  const entries = draft.units[0]?.entries ?? [];
  return {
    ...draft.report,
    isRaw: draft.files.has('a'),
    types: entries.map(({ type }) => type),
    decoded: entries[0] && (await decodeInMemory('model', entries, DEFAULT_LIMITS)('a')),
  };
}

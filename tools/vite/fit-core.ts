import { literal } from '../system/literal.js';

/** What a build knows of the library's chunks, by name. */
export interface ChunkPlan {
  unneeded: ReadonlySet<string>;
  /** To download beside the packs, and not a round trip after them. */
  early: readonly string[];
}

const CHUNK_IMPORT = /\bimport\('(?:\.\/([\w-]+)-[\w-]{8}\.js|\.\.\/(scripts)\.js|(three))'\)/g;

/** The library's core, which starts on the early chunks, and fails to import an unneeded one. BundleError is in scope. */
export function fitCore(core: string, { unneeded, early }: ChunkPlan): string {
  const started = new Set<string>();
  const stubbed = core.replace(CHUNK_IMPORT, (call, ...names: (string | undefined)[]) => {
    const name = names.slice(0, 3).find(Boolean) ?? '';
    if (early.includes(name)) started.add(`${call}.catch(() => {});`);
    return unneeded.has(name) ? `leftOutOfBuild(${literal(name)})` : call;
  });
  return `${stubbed}
${[...started].join('\n')}
async function leftOutOfBuild(name) {
  throw new BundleError('UNSUPPORTED', \`needs the library's "\${name}" code, which the build left out because nothing seemed to need it. Give three-bundles/vite the option readers: 'all'.\`);
}
`;
}

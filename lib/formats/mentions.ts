import type { Limits } from '../base/limits.js';
import { extensionOf } from '../names/paths.js';
import { parseReference } from '../names/reference.js';
import { findIncludes } from './glsl.js';
import type { Bytes } from './text.js';

/** What a file names, found without building anything. */
export interface Mentions {
  /** `kind!path`. */
  references?: string[];
  /** Paths of the file's own format. */
  paths?: string[];
  /** Those of `paths` that our own reader never reads. */
  spares?: string[];
  /** The ids of other AMD modules. */
  modules?: string[];
  /** An OBJ's `usemtl` names. */
  materials?: string[];
}

export type FindMentions = (bytes: Bytes, limits: Limits) => Mentions | Promise<Mentions>;

type Found = Required<Pick<Mentions, 'references' | 'paths' | 'modules'>>;

/** The same for every kind of JSON file. */
export function mentionsInJson(json: unknown): Found {
  const found: Found = { references: [], paths: [], modules: [] };
  collect(json, '', found);
  return found;
}

const isFileReference = (text: string): boolean =>
  parseReference(text) !== undefined && !/[;{}]|!data:/.test(text);

function collect(value: unknown, key: string, found: Found): void {
  if (typeof value === 'string') {
    if (isFileReference(value)) found.references.push(value);
    // `toJSON()` names its images by "url", and model format 3 by "mapDiffuse" and the like.
    else if (/^(url|map[A-Z][A-Za-z]*)$/.test(key) && extensionOf(value) && !value.startsWith('data:'))
      found.paths.push(value);
    else found.references.push(...findIncludes(value).map(({ ref }) => ref));
  } else if (Array.isArray(value)) {
    for (const item of value) if (typeof item !== 'number') collect(item, key, found);
  } else if (typeof value === 'object' && value !== null) {
    found.modules.push(...modulesOf(value));
    for (const [name, member] of Object.entries(value))
      if (name !== 'userData' && name !== 'name') collect(member, name, found);
  }
}

/** What a node material needs: three's node system, and the modules that make its nodes. */
function modulesOf({ type, nodes }: { type?: unknown; nodes?: unknown }): string[] {
  if (typeof type !== 'string' || !type.endsWith('NodeMaterial')) return [];
  return ['three/webgpu', ...Object.values(nodes ?? {}).filter(namesModule)];
}

/** Whether a value under a material's `nodes` is a module's id, and not a shader or a slip for one. */
export const namesModule = (value: unknown): value is string =>
  typeof value === 'string' && !parseReference(value) && !/[;{]|\.(wgsl|glsl)$/.test(value);

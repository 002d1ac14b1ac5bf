import { findIncludes, type Include } from '../../formats/glsl.js';
import { wrongValue } from '../../formats/json.js';
import { decodeText } from '../../formats/text.js';
import { parseReference } from '../../names/reference.js';
import type { Scope } from '../scope/scope.js';

/** Shader text as its author wrote it, with the files that it includes. */
export class ShaderSource {
  constructor(
    readonly label: string,
    readonly url: string,
    readonly text: string,
    readonly includes: readonly (Include & { source: ShaderSource })[],
    /** The field of a JSON file that holds the text, if it is not a file of its own. */
    readonly field?: string,
  ) {}
}

const SOURCE = 'shader source';

export async function buildShader(scope: Scope): Promise<string> {
  return expand(await scope.share(SOURCE, readSource));
}

const readSource = async (scope: Scope): Promise<ShaderSource> =>
  withIncludes(scope, decodeText(await scope.bytes(), scope.warn));

async function withIncludes(scope: Scope, text: string, field?: string): Promise<ShaderSource> {
  const includes = findIncludes(text).map(async (include) => ({
    ...include,
    source: await scope.shareOfReference(include.ref, '#include', SOURCE, readSource),
  }));
  return new ShaderSource(scope.label, scope.url, text, await Promise.all(includes), field);
}

/** The value of a field that holds a `shader!` reference, or GLSL. */
export async function shaderField(scope: Scope, value: unknown, field: string): Promise<ShaderSource> {
  const reference = /[;{}]/.test(String(value)) ? undefined : parseReference(value);
  if (reference?.kind === 'shader') {
    // Held too, so that a wrong extension fails here as it would anywhere else.
    await scope.load('shader', value, field);
    return scope.shareOfReference(value as string, field, SOURCE, readSource);
  }
  if (typeof value !== 'string' || reference || /^[^\n;#]+\.(glsl|vert|frag|shader|txt)$/.test(value)) {
    throw wrongValue(field, value, 'GLSL text, or a shader! reference such as "shader!./name.glsl".');
  }
  return scope.share(SOURCE, (own) => withIncludes(own, value, field), { field, value });
}

/** The text with each include in its place. A file in `included` is left out, and the others are added to it. */
export function expand(source: ShaderSource, included = new Set<ShaderSource>()): string {
  let text = '';
  let position = 0;
  included.add(source);
  for (const { start, end, source: other } of source.includes) {
    text += source.text.slice(position, start) + (included.has(other) ? '' : expand(other, included));
    position = end;
  }
  return text + source.text.slice(position);
}

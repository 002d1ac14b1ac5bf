import { REVISION, ShaderChunk, ShaderLib } from 'three';
import { badFile } from '../../base/error.js';
import { checksum } from '../../formats/checksum.js';
import { blankComments } from '../../formats/glsl.js';
import { wrongValue } from '../../formats/json.js';
import { encodeText } from '../../formats/text.js';
import { nearest } from '../../names/nearest.js';
import { expand, type ShaderSource } from '../shader/shader.js';
import { MAIN, STAGES, include, type ChunkEdit, type ShaderCode, type Stage } from './chunk-edit.js';
import { shadowStages, shapesShadow } from './shadow-shader.js';
import type { Uniforms } from './uniforms.js';

/** Not chunks of three's: the place just before `main()`, for the author's own functions and varyings. */
const DECLARATIONS = { vertex: 'pars_vertex', fragment: 'pars_fragment' };

const SHADER_NAMES: Record<string, string | undefined> = {
  LineBasic: 'basic',
  LineDashed: 'dashed',
  MeshStandard: 'physical',
};

const chunksIn = (code: string): string[] =>
  Array.from(code.matchAll(/#include <(\w+)>/g), (match) => match[1]);

function builtInShader(type: string): ShaderCode | undefined {
  const name = type.replace(/Material$/, '');
  const key = SHADER_NAMES[name] ?? name.replace(/^Mesh/, '').toLowerCase();
  return ShaderLib[key] ?? ShaderLib[`${key}RGBA`];
}

/** An author's changes to the shader of one built-in material, and to the shaders that draw its shadow. */
export class ShaderPatch {
  /** Equal for equal code, so that three shares the program. */
  readonly key: string;
  readonly shapesShadow: boolean;
  private readonly original: ShaderCode;
  private readonly uniformTypes: [name: string, type: string][];

  constructor(
    type: string,
    private readonly edits: readonly ChunkEdit[],
    uniforms: Uniforms,
  ) {
    const original = builtInShader(type);
    if (!original) throw badFile(`has chunks, which a ${type} cannot take.`);
    this.original = original;
    for (const edit of edits) checkName(edit, type, original);
    this.uniformTypes = Object.keys(uniforms)
      .sort()
      .map((name) => [name, glslType(name, uniforms[name].value)]);
    for (const [name] of this.uniformTypes) {
      if (
        new RegExp(`\\buniform\\s+\\w+\\s+${name}\\s*[;[]`).test(
          withChunks(original.vertexShader + original.fragmentShader),
        )
      ) {
        throw badFile(`has the uniform "${name}", a name that ${type} already uses. Rename it.`, {
          field: name,
        });
      }
    }
    const patched = { ...original };
    this.apply(patched);
    this.key = checksum(encodeText(patched.vertexShader + patched.fragmentShader));
    this.shapesShadow = shapesShadow(edits);
  }

  apply(shader: ShaderCode): void {
    for (const stage of STAGES)
      shader[`${stage}Shader`] = this.patched(shader[`${stage}Shader`], stage, this.edits);
  }

  applyToShadow(shader: ShaderCode): void {
    const shadow = shadowStages(shader, this.original, this.edits);
    for (const stage of STAGES)
      shader[`${stage}Shader`] = this.patched(
        shadow[stage].code,
        stage,
        shadow[stage].edits,
        shadow[stage].empty,
      );
  }

  /** The chunks named in `empty` are only places for the author's code. */
  private patched(
    code: string,
    stage: Stage,
    all: readonly ChunkEdit[],
    empty: readonly string[] = [],
  ): string {
    const edits = new Map(
      all.filter((edit) => (edit.stage ?? stage) === stage).map((edit) => [edit.name, edit]),
    );
    const marked = code.replace(MAIN, `${include(DECLARATIONS[stage])}\n$&`);
    const included = new Set<ShaderSource>();
    const authored: string[] = [];
    const text = (source?: ShaderSource): string =>
      source ? authored[authored.push(expand(source, included)) - 1] : '';
    const body = marked.replace(/#include <(\w+)>/g, (directive, name: string) => {
      const original = name === DECLARATIONS[stage] || empty.includes(name) ? '' : directive;
      const edit = edits.get(name);
      return edit
        ? [text(edit.before), edit.replace ? text(edit.replace) : original, text(edit.after)].join('\n')
        : original;
    });
    const declared = blankComments(authored.join('\n'));
    const declarations = this.uniformTypes
      .filter(([name]) => !new RegExp(`\\buniform\\b[^;]*\\b${name}\\b`).test(declared))
      .map(([name, type]) => `uniform ${type} ${name};\n`);
    return declarations.join('') + body;
  }
}

const withChunks = (code: string): string =>
  code +
  chunksIn(code)
    .map((name) => ShaderChunk[name as keyof typeof ShaderChunk] ?? '')
    .join('\n');

function checkName({ name, stage }: ChunkEdit, type: string, shader: ShaderCode): void {
  const known = (stage ? [stage] : STAGES).flatMap((one) => [
    DECLARATIONS[one],
    ...chunksIn(shader[`${one}Shader`]),
  ]);
  if (known.includes(name)) return;
  const near = nearest(name, known, Infinity).slice(0, 3).join(', ');
  throw badFile(
    `has the chunk "${name}", which ${type} lacks in three r${REVISION}. The nearest are ${near}.`,
    { field: name },
  );
}

function glslType(name: string, value: unknown): string {
  if (typeof value === 'number') return 'float';
  if (typeof value === 'boolean') return 'bool';
  if (Array.isArray(value) && value.length > 0 && !Array.isArray(value[0]))
    return `${glslType(name, value[0])}[${value.length}]`;
  const types = {
    isCubeTexture: 'samplerCube',
    isTexture: 'sampler2D',
    isColor: 'vec3',
    isVector2: 'vec2',
    isVector3: 'vec3',
    isVector4: 'vec4',
    isMatrix3: 'mat3',
    isMatrix4: 'mat4',
  };
  const type = Object.entries(types).find(([flag]) => Object(value)[flag] === true)?.[1];
  if (!type)
    throw wrongValue(
      `uniforms.${name}`,
      value,
      'a value that shows its type: a number, boolean, vector, colour, matrix or texture.',
    );
  return type;
}

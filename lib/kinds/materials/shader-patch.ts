import { REVISION, ShaderChunk, ShaderLib } from 'three';
import { badFile } from '../../error.js';
import { checksum } from '../../formats/checksum.js';
import { blankComments } from '../../formats/glsl.js';
import { wrongValue } from '../../formats/json.js';
import { encodeText } from '../../formats/text.js';
import { nearest } from '../../names/nearest.js';
import { expand, type ShaderSource } from '../shader.js';
import type { Uniforms } from './uniforms.js';

export interface Stages {
  vertexShader: string;
  fragmentShader: string;
}

export interface ChunkEdit {
  name: string;
  /** For a chunk that both stages have, such as `common`. */
  stage?: 'vertex' | 'fragment';
  before?: ShaderSource;
  replace?: ShaderSource;
  after?: ShaderSource;
}

const STAGES = ['vertex', 'fragment'] as const;

type Stage = (typeof STAGES)[number];

/** Not chunks of three's: the place just before `main()`, for the author's own functions and varyings. */
const DECLARATIONS = { vertex: 'pars_vertex', fragment: 'pars_fragment' };
const MAIN = /^void main\(\s*\)/m;

const SHADER_NAMES: Record<string, string | undefined> = {
  LineBasic: 'basic',
  LineDashed: 'dashed',
  MeshStandard: 'physical',
};

const include = (name: string): string => `#include <${name}>`;

const chunksIn = (code: string): string[] =>
  Array.from(code.matchAll(/#include <(\w+)>/g), (match) => match[1]);

function builtInShader(type: string): Stages | undefined {
  const name = type.replace(/Material$/, '');
  const key = SHADER_NAMES[name] ?? name.replace(/^Mesh/, '').toLowerCase();
  return ShaderLib[key] ?? ShaderLib[`${key}RGBA`];
}

/** An author's changes to the shader of one built-in material, and to the shaders that draw its shadow. */
export class ShaderPatch {
  /** Equal for equal code, so that three shares the program. */
  readonly key: string;
  readonly shapesShadow: boolean;
  private readonly original: Stages;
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
        throw badFile(`has the uniform "${name}", a name that ${type} already uses. Rename it.`);
      }
    }
    const patched = { ...original };
    this.apply(patched);
    this.key = checksum(encodeText(patched.vertexShader + patched.fragmentShader));
    this.shapesShadow = edits.some(({ name }) =>
      STAGES.some((stage) => isShadowChunk(name, stage, ShaderLib.depth) && !/pars_|^common$/.test(name)),
    );
  }

  apply(shader: Stages): void {
    for (const stage of STAGES)
      shader[`${stage}Shader`] = this.patched(shader[`${stage}Shader`], stage, () => true);
  }

  /** The shadow's shaders lack what the material's own have for lighting, and an author's code may use some of that. */
  applyToShadow(shader: Stages): void {
    const own = { ...shader };
    const vertex = own.vertexShader
      .replace(/#ifdef USE_DISPLACEMENTMAP(?=\s*#include <beginnormal_vertex>)/, '#if 1')
      .replace(MAIN, 'varying vec3 vNormal;\nvarying vec3 vViewPosition;\n$&')
      .replace(
        include('begin_vertex'),
        `${include('defaultnormal_vertex')}\nvNormal = normalize( transformedNormal );\n$&`,
      )
      .replace(include('project_vertex'), '$&\nvViewPosition = - mvPosition.xyz;');
    const fragment = own.fragmentShader.replace(
      MAIN,
      'varying vec3 vNormal;\nvarying vec3 vViewPosition;\n$&',
    );
    // Every vertex chunk comes along, since it may set a varying that a fragment chunk reads.
    const missing = this.edits.filter(
      ({ name }) => this.original.vertexShader.includes(include(name)) && !vertex.includes(include(name)),
    );
    const late = missing.filter(
      ({ name, replace }) => /^(worldpos|fog|shadowmap|envmap)_vertex$/.test(name) && !replace,
    );
    const withLate = vertex.replace(
      /\}\s*$/,
      `${late.map(({ name }) => (name === 'worldpos_vertex' ? WORLD_POSITION : '') + include(name)).join('\n')}\n}`,
    );
    shader.vertexShader = this.patched(withLate, 'vertex', () => true);
    shader.fragmentShader = this.patched(
      fragment,
      'fragment',
      (name) => isShadowChunk(name, 'fragment', own) || /pars_/.test(name),
    );
  }

  private patched(code: string, stage: Stage, wanted: (name: string) => boolean): string {
    const edits = new Map(
      this.edits
        .filter((edit) => (edit.stage ?? stage) === stage && wanted(edit.name))
        .map((edit) => [edit.name, edit]),
    );
    // Declarations beside a chunk that only the material's own shader has still belong in the shadow's.
    const moved = [...edits.keys()].filter(
      (name) =>
        name.includes('pars_') &&
        !code.includes(include(name)) &&
        this.original[`${stage}Shader`].includes(include(name)),
    );
    const marked = code.replace(MAIN, `${[...moved, DECLARATIONS[stage]].map(include).join('\n')}\n$&`);
    const included = new Set<ShaderSource>();
    const authored: string[] = [];
    const text = (source?: ShaderSource): string =>
      source ? authored[authored.push(expand(source, included)) - 1] : '';
    const body = marked.replace(/#include <(\w+)>/g, (directive, name: string) => {
      const original = name === DECLARATIONS[stage] || moved.includes(name) ? '' : directive;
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

/** three works out `worldPosition` only for a material that has shadows or reflections, and a shadow has neither. */
const WORLD_POSITION = `vec4 worldPosition = vec4( transformed, 1.0 );
#ifdef USE_INSTANCING
worldPosition = instanceMatrix * worldPosition;
#endif
worldPosition = modelMatrix * worldPosition;
`;

/** Colour means nothing to a shadow, and a chunk that sets it may use what only a lit shader has. */
function isShadowChunk(name: string, stage: Stage, shadow: Stages): boolean {
  return shadow[`${stage}Shader`].includes(include(name)) && (stage === 'vertex' || name !== 'map_fragment');
}

const withChunks = (code: string): string =>
  code +
  chunksIn(code)
    .map((name) => ShaderChunk[name as keyof typeof ShaderChunk] ?? '')
    .join('\n');

function checkName({ name, stage }: ChunkEdit, type: string, shader: Stages): void {
  const known = (stage ? [stage] : STAGES).flatMap((one) => [
    DECLARATIONS[one],
    ...chunksIn(shader[`${one}Shader`]),
  ]);
  if (known.includes(name)) return;
  const near = nearest(name, known, Infinity).slice(0, 3).join(', ');
  throw badFile(
    `has the chunk "${name}", which ${type} lacks in three r${REVISION}. The nearest are ${near}.`,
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

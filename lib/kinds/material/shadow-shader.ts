import { ShaderLib } from 'three';
import { expand } from '../shader/shader.js';
import { MAIN, STAGES, include, type ChunkEdit, type ShaderCode, type Stage } from './chunk-edit.js';

/** One stage of a shadow's shader, ready for the edits that belong in it. */
export interface ShadowStage {
  code: string;
  edits: readonly ChunkEdit[];
  /** Chunks of the lit shader that were added only as places for those edits. */
  empty: readonly string[];
}

/** A lit shader has `worldPosition` by the time of these chunks, and authors set their varyings there. */
const LATE_VERTEX_CHUNK = /^(worldpos|envmap|shadowmap|fog)_vertex$/;

const WORLD_POSITION = `vec4 worldPosition = vec4( transformed, 1.0 );
#ifdef USE_INSTANCING
worldPosition = instanceMatrix * worldPosition;
#endif
worldPosition = modelMatrix * worldPosition;`;

const isDeclaration = (name: string): boolean => name.includes('pars_') || name === 'common';

/** Colour means nothing to a shadow, and code that sets it may use what only a lit shader has. */
function onlyColors({ name, before, replace, after }: ChunkEdit): boolean {
  return (
    name === 'map_fragment' &&
    ![before, replace, after].some((source) => source && /\bdiscard\b|\.a\b/.test(expand(source)))
  );
}

/** Whether any edit moves vertices or discards fragments in a chunk that three's depth shader has too. */
export function shapesShadow(edits: readonly ChunkEdit[]): boolean {
  const depth = ShaderLib.depth.vertexShader + ShaderLib.depth.fragmentShader;
  return edits.some(
    (edit) => depth.includes(include(edit.name)) && !isDeclaration(edit.name) && !onlyColors(edit),
  );
}

/** Widens a depth or distance shader by what an author's code may count on in the `lit` one. */
export function shadowStages(
  shadow: ShaderCode,
  lit: ShaderCode,
  all: readonly ChunkEdit[],
): Record<Stage, ShadowStage> {
  // A later chunk that discards may use a variable of the one that sets the colour.
  const edits = all.some(({ name }) => /^alpha\w+(?<!pars)_fragment$/.test(name))
    ? all
    : all.filter((edit) => !onlyColors(edit));
  const hasNormals =
    lit.vertexShader.includes(include('normal_pars_vertex')) && lit.vertexShader.includes('vViewPosition');

  const [vertex, fragment] = STAGES.map((stage): ShadowStage => {
    const own = shadow[`${stage}Shader`];
    const absent = edits.filter(
      ({ name }) => lit[`${stage}Shader`].includes(include(name)) && !own.includes(include(name)),
    );
    const declarations = absent.map(({ name }) => name).filter(isDeclaration);
    const late = absent.flatMap(({ name, replace }) =>
      LATE_VERTEX_CHUNK.test(name) && !replace ? name : [],
    );
    const varyings = hasNormals ? ['varying vec3 vNormal;', 'varying vec3 vViewPosition;'] : [];
    let code = own.replace(MAIN, [...varyings, ...declarations.map(include), '$&'].join('\n'));
    if (stage === 'vertex') code = withLateChunks(withNormals(code, hasNormals), late);
    return { code, edits, empty: [...declarations, ...late] };
  });
  return { vertex, fragment };
}

/** three leaves normals out of a shadow's shader, unless a displacement map needs them. */
function withNormals(code: string, setsVaryings: boolean): string {
  const widened = code
    .replace(/#ifdef USE_DISPLACEMENTMAP(?=\s*#include <beginnormal_vertex>)/, '#if 1')
    .replace(
      include('begin_vertex'),
      `${include('defaultnormal_vertex')}\n${setsVaryings ? 'vNormal = normalize( transformedNormal );' : ''}\n$&`,
    );
  return setsVaryings
    ? widened.replace(include('clipping_planes_vertex'), 'vViewPosition = - mvPosition.xyz;\n$&')
    : widened;
}

function withLateChunks(code: string, names: readonly string[]): string {
  if (names.length === 0) return code;
  const position = code.includes(include('worldpos_vertex')) ? [] : [WORLD_POSITION];
  return code.replace(/\}\s*$/, [...position, ...names.map(include), '}'].join('\n'));
}

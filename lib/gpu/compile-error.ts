import type { Material, WebGLRenderer } from 'three';
import { badFile, type BundleError } from '../base/error.js';
import type { Renderer } from '../kinds/scope/scope.js';
import { ShaderSource } from '../kinds/shader/shader.js';

/** Whatever holds the shader sources that a material may have come from. */
interface Holder {
  reach(): Iterable<{ value?: unknown }>;
}

interface Program {
  program: WebGLProgram;
  vertexShader: WebGLShader;
  fragmentShader: WebGLShader;
}

const isWebGL = (renderer: Renderer): renderer is WebGLRenderer => 'isWebGLRenderer' in renderer;

/** Why a material's own shader code did not compile, at the file and line where its author wrote it. */
export function compileError(
  renderer: Renderer,
  material: Material,
  holder: Holder,
): BundleError | undefined {
  if (!isWebGL(renderer) || !('uniforms' in material)) return undefined;
  const gl = renderer.getContext();
  const { currentProgram: compiled } = renderer.properties.get(material) as { currentProgram?: Program };
  if (!compiled || gl.isContextLost() || gl.getProgramParameter(compiled.program, gl.LINK_STATUS))
    return undefined;

  const sources = [...holder.reach()].flatMap(({ value }) => (value instanceof ShaderSource ? value : []));
  for (const shader of [compiled.vertexShader, compiled.fragmentShader]) {
    const [, number, report] = /ERROR: \d+:(\d+): (.*)/.exec(gl.getShaderInfoLog(shader) ?? '') ?? [];
    if (!report) continue;
    const lines = (gl.getShaderSource(shader) ?? '').split('\n').map((line) => line.trim());
    const origin = authorsLine(lines, Number(number) - 1, sources);
    if (!origin)
      return badFile(`has a shader that does not compile: ${report}, in: ${lines[Number(number) - 1]}`);
    const { source, line } = origin;
    const where = source.field
      ? `line ${line} of "${source.field}" in ${source.label}`
      : `${source.label}:${line}`;
    const text = source.text.split('\n')[line - 1].trim();
    return badFile(`has a shader that does not compile, at ${where}: ${report}, in: ${text}`, {
      url: source.url,
      line: source.field ? undefined : line,
    });
  }
  return badFile(`has shaders that do not fit together: ${gl.getProgramInfoLog(compiled.program)?.trim()}`);
}

/**
 * three puts hundreds of lines around an author's, so the line is found by its text: in the source whose
 * neighbouring lines match best. A compiler notices a missing semicolon or brace only on a later line, which may
 * be three's, and then the last of the author's lines before it is the one to look at.
 */
function authorsLine(
  compiled: readonly string[],
  failing: number,
  sources: readonly ShaderSource[],
): { source: ShaderSource; line: number } | undefined {
  const texts = sources.map((source) => ({
    source,
    lines: source.text.split('\n').map((line) => line.trim()),
  }));
  for (let at = failing; at >= Math.max(failing - 40, 0); at--) {
    let best: { source: ShaderSource; line: number; score: number } | undefined;
    for (const { source, lines } of texts) {
      lines.forEach((line, index) => {
        if (line === '' || line !== compiled[at]) return;
        let score = line.length;
        for (const step of [-1, 1]) {
          for (
            let offset = step;
            lines[index + offset] !== undefined && lines[index + offset] === compiled[at + offset];
            offset += step
          )
            score += lines[index + offset].length;
        }
        // A lone brace is in every shader.
        if (score > Math.max(best?.score ?? 0, 2)) best = { source, line: index + 1, score };
      });
    }
    if (best) return best;
  }
  return undefined;
}

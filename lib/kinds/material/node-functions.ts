import type * as WebGpu from 'three/webgpu';
import { remembered } from '../../base/collections.js';
import { badFile } from '../../base/error.js';
import { blankComments } from '../../formats/glsl.js';
import { wrongValue } from '../../formats/json.js';
import { suggestName } from '../../names/nearest.js';
import type { Scope } from '../scope/scope.js';
import { shaderField, type ShaderSource } from '../shader/shader.js';

// Makes a node of a function in WGSL or GLSL.

export type Three = typeof WebGpu;
export type UniformNodes = Record<string, WebGpu.Node & { value: unknown }>;

/** Makes the node for one slot of one material. */
export type NodeFactory = (uniforms: UniformNodes) => WebGpu.Node | null;

type Language = 'WGSL' | 'GLSL';

interface ShaderFunction {
  label: string;
  language: Language;
  parameters: string[];
  call(inputs: Record<string, WebGpu.Node>): WebGpu.Node;
}

/** The head of a function, in text that has no comments and whose blocks are empty. */
const HEADS = {
  WGSL: /\bfn\s+(?<name>\w+)\s*\((?<list>[^(){}]*)\)\s*->\s*(?<type>[^{};]+?)\s*\{/g,
  GLSL: /\b(?<type>\w+)\s+(?<name>\w+)\s*\((?<list>[^(){}]*)\)\s*\{/g,
};

/** By source, so that a shader has a file's code once, however many of its nodes use or include that file. */
const codeNodes = new WeakMap<ShaderSource, WebGpu.CodeNode>();
const functions = new WeakMap<ShaderSource, ShaderFunction>();

/** `given` is a `shader!` reference, or a list with one for each language. */
export async function readFunctions(
  scope: Scope,
  three: Three,
  given: unknown,
  field: string,
): Promise<NodeFactory> {
  const refs = [given].flat();
  const expected =
    'a module such as "./name.js", a shader! reference, or a list of one in WGSL and one in GLSL.';
  if (refs.length === 0 || !refs.every((ref) => typeof ref === 'string' && ref.startsWith('shader!')))
    throw wrongValue(field, given, expected);
  const sources = await Promise.all(refs.map((ref) => shaderField(scope, ref, field)));
  const all = sources.map((source) => remembered(functions, source, () => parse(three, source, field)));
  if (new Set(all.map(({ language }) => language)).size < all.length)
    throw wrongValue(field, given, expected);

  return (uniforms) => {
    const calls = new Map(all.map((one) => [one.language, one.call(inputsOf(three, one, uniforms, field))]));
    // The back end is known only when the material is drawn: WebGPURenderer may fall back to WebGL.
    const choose = (_: unknown, { renderer }: WebGpu.NodeBuilder): WebGpu.Node => {
      const [backend, language] =
        'isWebGPUBackend' in Object(renderer.backend) ? ['WebGPU', 'WGSL'] : ['WebGL', 'GLSL'];
      const call = calls.get(language as Language);
      if (call) return call;
      const problem = `has no ${language} for "${field}", and the renderer runs on ${backend}. List a .${language.toLowerCase()} file too, or use a TSL module.`;
      scope.warn('NO_EFFECT', problem);
      return three.TSL.vec4(1, 0, 1, 1);
    };
    return three.TSL.Fn(choose)({});
  };
}

function inputsOf(
  { TSL, Node }: Three,
  { label, language, parameters }: ShaderFunction,
  uniforms: UniformNodes,
  field: string,
): Record<string, WebGpu.Node> {
  const known = new Map<string, WebGpu.Node>(
    Object.entries({ uv: TSL.uv(), position: TSL.positionLocal, normal: TSL.normalLocal, time: TSL.time }),
  );
  for (const [name, node] of Object.entries(uniforms)) {
    known.set(name, node);
    if (!('isTextureNode' in node)) continue;
    // For a parameter whose type starts with `sampler`, three passes a texture's WGSL sampler, even in GLSL.
    const generate = (builder: WebGpu.NodeBuilder, _type: unknown): unknown =>
      node.build(builder, 'property');
    if (language === 'GLSL') known.set(name, Object.assign(new Node(), { node, generate }));
    else if (!(`${name}Sampler` in uniforms)) known.set(`${name}Sampler`, node);
  }
  const inputs = parameters.map((name) => {
    if (known.has(name)) return [name, known.get(name)];
    const problem = `has ${label} for "${field}", whose parameter "${name}" is no uniform of the material.`;
    throw badFile(problem + suggestName(name, [...known.keys()]), { field });
  });
  return Object.fromEntries(inputs);
}

/** Finds a file's last function. three parses only a lone function, so it is given one that calls this. */
function parse(three: Three, source: ShaderSource, field: string): ShaderFunction {
  const { label } = source;
  const text = outline(source.text);
  const language = /\bfn\s+\w+\s*\(/.test(text) ? 'WGSL' : 'GLSL';
  const { name, list, type } = [...text.matchAll(HEADS[language])].at(-1)?.groups ?? {};
  if (!name || type === 'void')
    throw badFile(`has ${label} for "${field}", which should end with a function that returns a value.`, {
      field,
    });
  if (name === 'main')
    throw badFile(`has ${label} for "${field}", whose function is called main, as three's is. Rename it.`, {
      field,
    });

  const declared = list
    .split(/,(?![^<]*>)/)
    .map((one) => one.trim())
    .filter((one) => one !== '' && one !== 'void');
  const parameters = declared.map((one) => (language === 'WGSL' ? /\w*/ : /\w*$/).exec(one)?.[0] ?? one);
  const body = `{ return ${name}(${parameters}); }`;
  const includes = [codeOf(three, source)];
  // three's parser knows no precision on a parameter.
  const plain = declared.join(', ').replace(/\b(high|medium|low)p\s+/g, '');
  const call =
    language === 'WGSL'
      ? three.TSL.wgslFn(`fn call_${name}(${plain}) -> ${type} ${body}`, includes)
      : three.TSL.glslFn(`${type} call_${name}(${plain}) ${body}`, includes);
  return { label, language, parameters, call: (inputs) => call(inputs) };
}

/** The text without its comments, its directives and what is inside its blocks. */
function outline(text: string): string {
  let depth = 0;
  return blankComments(text)
    .replace(/^\s*#.*/gm, '')
    .replace(/[{}]|[^{}]+/g, (part) => {
      const isOutside = depth === 0;
      depth += Number(part === '{') - Number(part === '}');
      return isOutside || depth === 0 ? part : '';
    });
}

/** A file's own text, which three puts after that of the files that it includes. */
function codeOf(three: Three, source: ShaderSource): WebGpu.CodeNode {
  return remembered(codeNodes, source, () => {
    const { text, includes } = source;
    const own = includes.reduceRight((rest, { start, end }) => rest.slice(0, start) + rest.slice(end), text);
    return three.TSL.code(
      `${own}\n`,
      includes.map((include) => codeOf(three, include.source)),
    );
  });
}

import { MeshDepthMaterial, MeshDistanceMaterial, RGBADepthPacking, type Material } from 'three';
import { isObject, wrongValue, type JsonObject } from '../../formats/json.js';
import { checkKeys } from '../fields/fields.js';
import { provideShadows } from '../object/shadows.js';
import type { Scope } from '../scope/scope.js';
import { shaderField } from '../shader/shader.js';
import type { TextureField } from '../texture/texture-json.js';
import { assignShadow, type CastsOwnShadow } from './assign-shadow.js';
import type { ChunkEdit, ShaderCode } from './chunk-edit.js';
import { ShaderPatch } from './shader-patch.js';
import { copyOf, readUniforms, type Uniforms } from './uniforms.js';

export type MaterialType = new () => Material;

/** A built-in material with chunks of its own. */
export interface ChunkMaterial extends Material, CastsOwnShadow {
  uniforms: Uniforms;
  /** @internal */
  patch?: ShaderPatch;
}

type Shader = ShaderCode & { uniforms: Uniforms };

const subclasses = new Map<MaterialType, MaterialType>();

/** For each patch that no WebGLRenderer has compiled yet, how to say that it is being ignored. */
const unproven = new WeakMap<ShaderPatch, () => void>();

/** A subclass, because `clone()` makes a new object of the same class and copies only what that class knows of. */
export function withChunks(Base: MaterialType): MaterialType {
  const known = subclasses.get(Base);
  if (known) return known;
  provideShadows(assignShadow);

  class WithChunks extends Base implements ChunkMaterial {
    uniforms: Uniforms = {};
    patch?: ShaderPatch;
    private shadows?: { depth: Material; distance: Material };

    override onBeforeCompile(shader: Shader): void {
      if (this.patch) unproven.delete(this.patch);
      this.patch?.apply(shader);
      Object.assign(shader.uniforms, this.uniforms);
    }

    override customProgramCacheKey(): string {
      const { patch } = this;
      // Every renderer asks for this key. Only one that honours chunks goes straight on to `onBeforeCompile`.
      if (patch && unproven.has(patch)) queueMicrotask(() => unproven.get(patch)?.());
      return patch?.key ?? '';
    }

    override copy(source: Material): this {
      const { uniforms = {}, patch } = source as Partial<ChunkMaterial>;
      super.copy(source);
      this.defines = { ...source.defines };
      this.patch = patch;
      this.uniforms = Object.fromEntries(
        Object.entries(uniforms).map(([name, { value }]) => [name, { value: copyOf(value) }]),
      );
      return this;
    }

    shadowMaterials(): { depth: Material; distance: Material } | undefined {
      if (!this.patch?.shapesShadow) return undefined;
      return (this.shadows ??= {
        depth: shadowOf(this, new MeshDepthMaterial({ depthPacking: RGBADepthPacking })),
        distance: shadowOf(this, new MeshDistanceMaterial()),
      });
    }

    override dispose(): void {
      this.shadows?.depth.dispose();
      this.shadows?.distance.dispose();
      super.dispose();
    }
  }
  Object.defineProperty(WithChunks, 'name', { value: Base.name });
  subclasses.set(Base, WithChunks);
  return WithChunks;
}

/** A shadow material that follows `material`, and has the very same uniform objects. */
function shadowOf(material: ChunkMaterial, shadow: Material): Material {
  shadow.onBeforeCompile = (shader) => {
    material.patch?.applyToShadow(shader);
    Object.assign(shader.uniforms, material.uniforms);
  };
  shadow.customProgramCacheKey = () => `shadow ${material.patch?.key}`;
  return Object.defineProperties(shadow, {
    defines: {
      get: () =>
        Object.fromEntries(
          Object.entries(material.defines ?? {}).filter(
            ([name]) => !/^(STANDARD|PHYSICAL|TOON|MATCAP)$/.test(name),
          ),
        ),
    },
    version: { get: () => material.version, set: () => {} },
  });
}

export async function setChunks(
  scope: Scope,
  material: Material,
  json: JsonObject,
  texture: TextureField,
): Promise<void> {
  const { chunks = {} } = json;
  if (!isObject(chunks)) throw wrongValue('chunks', chunks, 'an object of chunk names.');
  const edits = Object.entries(chunks).map(async ([name, given]): Promise<ChunkEdit> => {
    const parts = isObject(given) ? given : { replace: given };
    checkKeys(scope, parts, ['before', 'replace', 'after', 'stage']);
    const { stage } = parts;
    if (stage !== undefined && stage !== 'vertex' && stage !== 'fragment')
      throw wrongValue(`chunks.${name}.stage`, stage, '"vertex" or "fragment".');
    const [before, replace, after] = await Promise.all(
      ['before', 'replace', 'after'].map((key) =>
        parts[key] === undefined
          ? undefined
          : shaderField(scope, parts[key], isObject(given) ? `chunks.${name}.${key}` : `chunks.${name}`),
      ),
    );
    if (!(before ?? replace ?? after))
      throw wrongValue(
        `chunks.${name}`,
        given,
        'GLSL or a shader! reference, bare or under "before" or "after".',
      );
    return { name, stage, before, replace, after };
  });
  const [uniforms, ...loaded] = await Promise.all([readUniforms(json.uniforms, texture), ...edits]);
  const patch = new ShaderPatch(material.type, loaded, uniforms);
  Object.assign(material, { uniforms, patch });
  if (loaded.length === 0) return;
  const warn = (): void => {
    unproven.delete(patch);
    scope.warn(
      'NO_EFFECT',
      'has "chunks", which WebGPURenderer ignores. Use WebGLRenderer, or a node material.',
    );
  };
  unproven.set(patch, warn);
  if ('isWebGPURenderer' in (scope.renderer ?? {})) warn();
}

import { BundleError } from '../base/error.js';
import { lazy } from '../base/lazy.js';
import { EXTENSIONS, FILE_KINDS, MODEL_KINDS, isModelKind, type FileKind } from '../names/kinds.js';
import type { Format } from './custom.js';
import { IMAGE_DECODERS, type ImageDecoder } from './image-formats.js';
import { buildGeometry, buildMesh, buildObject } from './model/plugins.js';
import { MODEL_READERS, type ModelReader } from './model-formats.js';
import type { Builder } from './scope/scope.js';
import type { attachScripts } from './script.js';
import { buildTexture } from './texture/texture.js';

export const custom = lazy(() => import('./custom.js'));
const material = lazy(() => import('./material/material-json.js'));
const script = lazy(() => import('./script.js'));
const shader = lazy(() => import('./shader/shader.js'));
const sound = lazy(() => import('./sound.js'));

const BUILDERS: Record<FileKind, Builder<unknown>> = {
  geometry: buildGeometry,
  material: async (scope) => (await material()).buildMaterial(scope),
  mesh: buildMesh,
  object: buildObject,
  script: async (scope) => (await script()).buildScript(scope),
  shader: async (scope) => (await shader()).buildShader(scope),
  sound: async (scope) => (await sound()).buildSound(scope),
  texture: buildTexture,
};

/** The kinds and formats of one library: ours, and the app's. */
export class Registry {
  readonly models = new Map<string, ModelReader>(Object.entries(MODEL_READERS));
  readonly images = new Map<string, ImageDecoder>(Object.entries(IMAGE_DECODERS));
  /** The tools put another here, because they run none of a bundle's code. */
  attachScripts: typeof attachScripts = async (...args) => (await script()).attachScripts(...args);
  /** Whether the app has added anything. */
  extended = false;
  private readonly builders = new Map<string, Map<string, Builder<unknown>>>(
    FILE_KINDS.map((kind) => [
      kind,
      new Map(EXTENSIONS[kind].map((extension) => [extension, BUILDERS[kind]])),
    ]),
  );

  kinds(): Iterable<string> {
    return this.builders.keys();
  }

  has(kind: string): boolean {
    return this.builders.has(kind);
  }

  reads(kind: string, extension: string): boolean {
    return this.builders.get(kind)?.has(extension) ?? false;
  }

  builder(kind: string, extension: string): Builder<unknown> {
    const known = this.builders.get(kind);
    // A URL with no extension can still be an image, which the browser tells by its content.
    const builder = known?.get(extension || (kind === 'texture' ? 'png' : ''));
    if (builder) return builder;
    const list = [...(known?.keys() ?? [])].map((name) => `.${name}`).join(', ');
    const other = [...this.kinds()].find((name) => extension !== 'json' && this.reads(name, extension));
    const advice = other ? `Did you mean ${other}!?` : 'Convert the file, or add its format with register().';
    const what = extension ? `is a .${extension} file` : 'has no extension';
    throw new BundleError('UNSUPPORTED', `${what}, and ${kind}! reads ${list}. ${advice}`, {
      unreadable: true,
    });
  }

  /** Returns whether the format's kind is new. */
  add(format: Format): boolean {
    const { kind, extensions } = format;
    if (
      !/^[a-z][\w-]*$/i.test(kind ?? '') ||
      kind === 'bundle' ||
      !Array.isArray(extensions) ||
      typeof format.parse !== 'function'
    ) {
      throw new BundleError('UNSUPPORTED', 'takes { kind, extensions, parse }.', {
        ref: 'register()',
      });
    }
    const isNew = !this.has(kind);
    if (isNew) this.builders.set(kind, new Map());
    this.extended = true;
    for (const extension of extensions.map((name: string) => name.replace(/^\./, '').toLowerCase())) {
      if (isModelKind(kind)) {
        this.models.set(extension, async (scope) => (await custom()).readModel(format, scope));
        for (const name of MODEL_KINDS) this.builders.get(name)?.set(extension, BUILDERS[name]);
      } else if (kind === 'texture') {
        this.images.set(extension, async (scope, flipY) =>
          (await custom()).decodeImage(format, scope, flipY),
        );
        this.builders.get(kind)?.set(extension, buildTexture);
      } else {
        this.builders.get(kind)?.set(extension, async (scope) => (await custom()).buildValue(format, scope));
      }
    }
    return isNew;
  }
}

import type { Object3D } from 'three';
import { BundleError } from '../base/error.js';
import { lazy } from '../base/lazy.js';
import type { BundleIndex, IndexedResource } from '../formats/bundle-index.js';
import { FILE_KINDS, isModelKind } from '../names/kinds.js';
import { extensionOf } from '../names/paths.js';
import type { Format } from './custom.js';
import { EXTENSIONS, kindOf, loadsByNameOnly } from './file-kinds.js';
import { MODEL_FORMATS } from './model-formats.js';
import type { Model } from './model/model.js';
import { modelBuilders } from './model/plugins.js';
import { readWith } from './model/readers.js';
import type { Builder, Scope } from './scope/scope.js';
import { IMAGE_FORMATS } from './texture/image-formats.js';
import { textureBuilder } from './texture/texture.js';

const custom = lazy(() => import('./custom.js'));
const material = lazy(() => import('./material/material-json.js'));
const script = lazy(() => import('./script.js'));
const shader = lazy(() => import('./shader/shader.js'));
const sound = lazy(() => import('./sound.js'));
const sniff = lazy(() => import('./sniff.js'));
const textureJson = lazy(() => import('./texture/texture-json.js'));

export type AttachScripts = (scope: Scope, object: Object3D, json: unknown, field: string) => Promise<void>;

export const attachListedScripts: AttachScripts = async (...args) => (await script()).attachScripts(...args);

/** Which builder reads which file: ours, and those that the app has registered. */
export class Registry {
  private readonly builders = new Map<string, Map<string, Builder<unknown>>>(
    FILE_KINDS.map((kind) => [kind, new Map()]),
  );

  private readonly ownBuilders: ReadonlySet<unknown>;

  constructor() {
    for (const { extensions, load } of MODEL_FORMATS)
      this.setModel(extensions, (scope) => readWith(load(), scope));
    for (const { extensions, decode } of IMAGE_FORMATS)
      this.set('texture', extensions, textureBuilder(decode));
    this.set('texture', ['json'], async (...args) => (await textureJson()).buildTextureJson(...args));
    this.set('material', EXTENSIONS.material, async (scope) => (await material()).buildMaterial(scope));
    this.set('script', EXTENSIONS.script, async (scope) => (await script()).buildScript(scope));
    this.set('shader', EXTENSIONS.shader, async (scope) => (await shader()).buildShader(scope));
    this.set('sound', EXTENSIONS.sound, async (scope) => (await sound()).buildSound(scope));
    this.ownBuilders = new Set([...this.builders.values()].flatMap((known) => [...known.values()]));
  }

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
    const builder = known?.get(extension);
    if (builder) return builder;
    const list = [...(known?.keys() ?? [])].map((name) => `.${name}`).join(', ');
    const other = [...this.kinds()].find((name) => extension !== 'json' && this.reads(name, extension));
    const advice = other ? `Did you mean ${other}!?` : 'Convert the file, or add its format with register().';
    const what = extension ? `is a .${extension} file` : 'has no extension';
    throw new BundleError('UNSUPPORTED', `${what}, and ${kind}! reads ${list}. ${advice}`, {
      unreadable: true,
      unregistered: !other,
    });
  }

  /** For an address that need not end in an extension, such as an API's. The file's first bytes then decide. */
  builderByContent(kind: string, extension: string): Builder<unknown> {
    if ([...this.kinds()].some((other) => this.reads(other, extension))) return this.builder(kind, extension);
    const [first] = this.builders.get(kind)?.values() ?? [];
    // Any other kind reads all its files alike.
    if (kind !== 'texture' && !isModelKind(kind)) return first;
    return async (scope, variant) => {
      const [{ extensionToRead }, bytes] = await Promise.all([sniff(), scope.file.bytes()]);
      return this.builder(kind, extensionToRead(kind, bytes, extension))(scope, variant);
    };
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
    const names = extensions.map((name: string) => name.replace(/^\./, '').toLowerCase());
    if (isModelKind(kind))
      this.setModel(names, async (scope) => (await custom()).readModel(format, scope), true);
    else if (kind !== 'texture')
      this.set(kind, names, async (scope) => (await custom()).buildValue(format, scope));
    else
      this.set(
        kind,
        names,
        textureBuilder(async (...args) => (await custom()).decodeImage(format, ...args)),
      );
    return isNew;
  }

  /** The tools cannot know the formats that an app registers, so an index has such files as companions. */
  unlistedResources(index: BundleIndex): IndexedResource[] {
    const listed = new Set(index.resources.map(({ path }) => path));
    return [...index.files.keys()].flatMap((path) => {
      if (listed.has(path) || (kindOf(path) && !loadsByNameOnly(path))) return [];
      const [kind] = path.split('/');
      const builder = this.builders.get(kind)?.get(extensionOf(path));
      return path !== kind && builder && !this.ownBuilders.has(builder)
        ? { kind, name: path.slice(kind.length + 1), path }
        : [];
    });
  }

  private setModel(extensions: readonly string[], read: Builder<Model>, isRegistered = false): void {
    for (const [kind, builder] of Object.entries(modelBuilders(read, isRegistered)))
      this.set(kind, extensions, builder);
  }

  private set(kind: string, extensions: readonly string[], builder: Builder<unknown>): void {
    for (const extension of extensions) this.builders.get(kind)?.set(extension, builder);
  }
}

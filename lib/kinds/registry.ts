import { BundleError } from '../base/error.js';
import { lazy } from '../base/lazy.js';
import type { BundleIndex, IndexedResource } from '../formats/bundle-index.js';
import { extensionOf } from '../names/paths.js';
import { FILE_KINDS, isModelKind, parseReference, type Reference } from '../names/reference.js';
import type * as Custom from './custom.js';
import { EXTENSIONS, kindOf, loadsByNameOnly } from './file-kinds.js';
import type * as Json from './json.js';
import { MODEL_FORMATS } from './model-formats.js';
import type { Model } from './model/model.js';
import { modelBuilders } from './model/plugins.js';
import { readWith } from './model/readers.js';
import type { Builder, Scope } from './scope/scope.js';
import type * as Scripts from './script/script.js';
import type * as Shaders from './shader/shader.js';
import { buildSound } from './sound.js';
import { decodeBitmap } from './texture/bitmap.js';
import { IMAGE_FORMATS, SKY_EXTENSION } from './texture/image-formats.js';
import { textureBuilder, type DecodeImage } from './texture/texture.js';

const sniff = lazy(() => import('./sniff.js'));

const json = ({ features }: Scope): Promise<typeof Json> => features.load('json');
const custom = ({ features }: Scope): Promise<typeof Custom> => features.load('custom');
const decoderOf =
  (feature: string): DecodeImage =>
  async (scope, flipY) =>
    (await scope.features.load<{ decodeImage: DecodeImage }>(feature)).decodeImage(scope, flipY);

/** Which builder reads which file: ours, and those that the app has registered. */
export class Registry {
  private readonly builders = new Map<string, Map<string, Builder<unknown>>>(
    FILE_KINDS.map((kind) => [kind, new Map()]),
  );

  private readonly ownBuilders: ReadonlySet<unknown>;

  constructor() {
    for (const { extensions, feature } of MODEL_FORMATS)
      this.setModel(extensions, (scope) => readWith(feature, scope));
    for (const { extensions, feature } of IMAGE_FORMATS)
      this.set('texture', extensions, textureBuilder(feature ? decoderOf(feature) : decodeBitmap));
    this.set('texture', [SKY_EXTENSION], textureBuilder(decoderOf('sky')));
    this.set('texture', ['json'], async (scope, usage) => (await json(scope)).buildTextureJson(scope, usage));
    this.set('material', EXTENSIONS.material, async (scope) => (await json(scope)).buildMaterial(scope));
    this.set('shader', EXTENSIONS.shader, async (scope) =>
      (await scope.features.load<typeof Shaders>('shaders')).buildShader(scope),
    );
    this.set('script', EXTENSIONS.script, async (scope) =>
      (await scope.features.load<typeof Scripts>('scripts')).buildScript(scope),
    );
    this.set('sound', EXTENSIONS.sound, buildSound);
    this.ownBuilders = new Set([...this.builders.values()].flatMap((known) => [...known.values()]));
  }

  /** Whether one of this library's plugins answers to the reference. */
  knows(ref: string): boolean {
    const kind = parseReference(ref)?.kind ?? '';
    return kind === 'bundle' || this.builders.has(kind);
  }

  parse(ref: string): Reference {
    const reference = parseReference(ref);
    if (!reference)
      throw new BundleError(
        'UNSUPPORTED',
        'is not a reference. Write the kind first, as in "mesh!./ship.json".',
      );
    if (reference.kind === 'bundle' || this.builders.has(reference.kind)) return reference;
    const kinds = [...this.builders.keys(), 'bundle'].join(', ');
    throw new BundleError(
      'UNSUPPORTED',
      `is of no known kind. There are ${kinds}, and register() adds more.`,
    );
  }

  private reads(kind: string, extension: string): boolean {
    return this.builders.get(kind)?.has(extension) ?? false;
  }

  builder(kind: string, extension: string): Builder<unknown> {
    const known = this.builders.get(kind);
    const builder = known?.get(extension);
    if (builder) return builder;
    const list = [...(known?.keys() ?? [])]
      .flatMap((name) => (name === SKY_EXTENSION ? [] : `.${name}`))
      .join(', ');
    const other = [...this.builders.keys()].find(
      (name) => extension !== 'json' && this.reads(name, extension),
    );
    const advice = other ? `Did you mean ${other}!?` : 'Convert the file, or add its format with register().';
    const what = extension ? `is a .${extension} file` : 'has no extension';
    throw new BundleError('UNSUPPORTED', `${what}, and ${kind}! reads ${list}. ${advice}`, {
      unreadable: true,
      unregistered: !other,
    });
  }

  /** For an address that need not end in an extension, such as an API's. The file's first bytes then decide. */
  builderByContent(kind: string, extension: string): Builder<unknown> {
    if ([...this.builders.keys()].some((other) => this.reads(other, extension)))
      return this.builder(kind, extension);
    const [first] = this.builders.get(kind)?.values() ?? [];
    // Any other kind reads all its files alike.
    if (kind !== 'texture' && !isModelKind(kind)) return first;
    return async (scope, settings) => {
      const [{ extensionToRead }, bytes] = await Promise.all([sniff(), scope.bytes()]);
      return this.builder(kind, extensionToRead(kind, bytes, extension))(scope, settings);
    };
  }

  /** Returns whether the format's kind is new. */
  add(format: Custom.Format): boolean {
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
    const isNew = !this.builders.has(kind);
    if (isNew) this.builders.set(kind, new Map());
    const names = extensions.map((name: string) => name.replace(/^\./, '').toLowerCase());
    if (isModelKind(kind))
      this.setModel(names, async (scope) => (await custom(scope)).readModel(format, scope), true);
    else if (kind !== 'texture')
      this.set(kind, names, async (scope) => (await custom(scope)).buildValue(format, scope));
    else
      this.set(
        kind,
        names,
        textureBuilder(async (scope, flipY) => (await custom(scope)).decodeImage(format, scope, flipY)),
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

import { badFile, through, toBundleError } from '../base/error.js';
import { checksum } from '../formats/checksum.js';
import { parseJson, wrongValue, type JsonObject } from '../formats/json.js';
import type { MaterialLibrary, ModelData } from '../formats/model-data.js';
import { decodeText, type Bytes } from '../formats/text.js';
import type { Node } from '../graph/graph.js';
import type { Registry } from '../kinds/registry.js';
import type { Renderer } from '../kinds/scope/renderer.js';
import type { Builder, Embedded, Scope, Values } from '../kinds/scope/scope.js';
import { lazy } from '../base/lazy.js';
import type { Limits } from '../base/limits.js';
import type { Loader } from './pipeline.js';
import { EXTENSIONS, kindOf } from '../names/kinds.js';
import { extensionOf } from '../names/paths.js';
import { parseReference, splitAtBundle } from '../names/reference.js';
import { labelOf, type Place } from '../locate/place.js';
import { readUrl } from '../sources/folder.js';
import type { WarningCode } from '../base/warning.js';

const dataUrls = lazy(() => import('../formats/data-url.js'));

const isDataUrl = (path: string): boolean => /^data:/i.test(path);

const MAY_BE_EMPTY = ['js', 'mtl', ...EXTENSIONS.shader];

/** Connects a kind, as it builds from one file, to the graph. */
export class FileScope implements Scope {
  private warned?: Set<string>;

  constructor(
    readonly loader: Loader,
    readonly node: Node,
    readonly place: Place,
    /** The reference that first asked for this. */
    readonly ref: string,
  ) {}

  get label(): string {
    return labelOf(this.place);
  }

  get url(): string {
    return this.place.url;
  }

  get extension(): string {
    return extensionOf(this.place.path);
  }

  get indexed(): boolean {
    return this.place.bundle !== undefined;
  }

  get limits(): Limits {
    return this.loader.network.limits;
  }

  get registry(): Registry {
    return this.loader.registry;
  }

  get renderer(): Renderer | undefined {
    return this.loader.renderer;
  }

  get signal(): AbortSignal {
    return this.node.signal;
  }

  warn(code: WarningCode, problem: string, written?: string): void {
    if (this.warned?.has(problem)) return;
    (this.warned ??= new Set()).add(problem);
    this.loader.warn({ code, ref: this.ref, url: this.url, message: `${this.label} ${problem}`, written });
  }

  async bytes(): Promise<Bytes> {
    const bytes = await this.loader.files.read(this.node, this.place);
    if (bytes.length === 0 && !MAY_BE_EMPTY.includes(this.extension)) {
      throw badFile('is an empty file. Export or upload it again.');
    }
    return bytes;
  }

  async json(): Promise<JsonObject> {
    return parseJson(decodeText(await this.bytes()), this.limits.jsonDepth);
  }

  baked(): Promise<ModelData> | undefined {
    return this.place.bundle?.source.pack?.baked(this.place.path);
  }

  bakedMaterials(): Promise<MaterialLibrary> | undefined {
    return this.place.bundle?.source.pack?.materials(this.place.path);
  }

  discardBytes(): void {
    this.loader.files.discard(this.node, this.place);
  }

  run(): Promise<unknown> {
    return this.loader.runModule(this, this.place);
  }

  async load<Kind extends keyof Values>(
    kind: Kind,
    ref: unknown,
    field: string,
    variant?: JsonObject,
  ): Promise<Values[Kind]> {
    const reference = parseReference(ref);
    if (reference?.kind !== kind) {
      const example =
        typeof ref === 'string' && !reference ? ref.replace(/^(?![./]|.*\.bundle\/|\w+:)/, './') : './name';
      throw wrongValue(field, ref, `a ${kind}! reference, such as "${kind}!${example.slice(0, 80)}".`);
    }
    return this.reach(ref as string, field, () =>
      this.loader.load(this.node, ref as string, this.place, variant),
    ) as Promise<Values[Kind]>;
  }

  loadAny(ref: string, field?: string): Promise<unknown> {
    return this.reach(ref, field, () => this.loader.load(this.node, ref, this.place));
  }

  has(kind: keyof Values, path: string): boolean {
    const found = this.indexed ? this.loader.locator.peek({ kind, path }, this.place) : undefined;
    return found?.bundle !== undefined && (kindOf(found.path) ?? kind) === kind;
  }

  namesBundle(path: string): boolean {
    return (
      splitAtBundle(path, (segment) => this.loader.bundles.isName(segment, this.place.bundle)) !== undefined
    );
  }

  share<T>(name: string, build: Builder<T>, variant?: JsonObject): Promise<T> {
    return this.loader.build(this.node, this.place, name, build, {
      ref: this.ref,
      variant,
      depth: this.node.depth,
    });
  }

  async companion<T>(
    file: string | Embedded,
    name: string,
    build: Builder<T>,
    variant?: JsonObject,
  ): Promise<T> {
    const inline = typeof file !== 'string' ? file : isDataUrl(file) && (await dataUrls()).parseDataUrl(file);
    const ref = inline ? `an embedded .${inline.extension} file` : (file as string);
    return this.reach(ref, undefined, async () => {
      if (inline) {
        // Named by its content, an image that many models embed is decoded and uploaded once.
        const path = `${checksum(inline.bytes)}.${inline.extension}`;
        const place = { url: `embedded:${path}`, path, bytes: inline.bytes };
        return this.loader.build(this.node, place, name, build, { ref, variant });
      }
      return this.loader.build(this.node, await this.locate(ref), name, build, { ref, variant });
    });
  }

  async read(path: string): Promise<Bytes> {
    const inline = isDataUrl(path) && (await dataUrls()).parseDataUrl(path);
    if (inline) return inline.bytes;
    return this.reach(path, undefined, async () =>
      this.loader.files.read(this.node, await this.locate(path)),
    );
  }

  follow<T>(ref: string, field: string, name: string, build: Builder<T>): Promise<T> {
    return this.reach(ref, field, async () =>
      this.loader.build(this.node, await this.loader.locate(this.node, ref, this.place), name, build, {
        ref,
      }),
    );
  }

  asset(url: string): Promise<Bytes> {
    return readUrl(this.loader.network, url, {}).catch((error: unknown) => {
      throw through(toBundleError(error), 'a decoder of three-bundles');
    });
  }

  own<T extends { dispose(): void }>(resource: T): T {
    this.node.own(() => resource.dispose());
    return resource;
  }

  /** Notes this file in the chain of whatever fails behind one of its references. */
  async reach<T>(written: string, field: string | undefined, load: () => Promise<T>): Promise<T> {
    try {
      return await load();
    } catch (error) {
      throw through(error, written, { label: this.label, url: this.url, written, field });
    }
  }

  private async locate(path: string): Promise<Place> {
    const { guessed, ...place } = await this.loader.locator.locateCompanion(this.node, path, this.place);
    this.loader.host.onFollow?.(this.place, place);
    if (guessed)
      this.warn(
        'GUESSED_PATH',
        `names ${path}, which is not there. ${labelOf(place)} is used instead.`,
        path,
      );
    return place;
  }
}

import { badFile } from '../base/error.js';
import type { MaterialLibrary, ModelData, OnMaterials } from '../formats/model-data.js';
import { ORIGINALS_FOLDER } from '../formats/pack/prwb.js';
import type { Bytes } from '../formats/text.js';
import { EXTENSIONS } from '../kinds/file-kinds.js';
import type { InputFile } from '../kinds/scope/scope.js';
import { labelOf } from '../locate/place.js';
import { extensionOf } from '../names/paths.js';
import type { Files } from './files.js';
import type { Task } from './task.js';

const MAY_BE_EMPTY = ['js', 'mtl', ...EXTENSIONS.shader];

/** The file of a task, as its builder sees it. */
export class TaskFile implements InputFile {
  constructor(
    private readonly task: Task,
    private readonly files: Files,
    private readonly wantsPreviews: () => boolean,
  ) {}

  get label(): string {
    return labelOf(this.task.place);
  }

  get url(): string {
    return this.task.place.url;
  }

  get path(): string {
    return this.task.place.path;
  }

  get isReencoded(): boolean {
    const { bundle, path } = this.task.place;
    return bundle?.source.reencodedAs(path) !== undefined;
  }

  get hasOriginal(): boolean {
    const { bundle, path } = this.task.place;
    return bundle?.index.files.has(ORIGINALS_FOLDER + path) ?? false;
  }

  async bytes(): Promise<Bytes> {
    const { node, place } = this.task;
    const bytes = await this.files.read(node, place);
    if (bytes.length === 0 && !MAY_BE_EMPTY.includes(extensionOf(place.path)))
      throw badFile('is an empty file. Export or upload it again.');
    return bytes;
  }

  preview(): Promise<Bytes> | undefined {
    const { bundle, path } = this.task.place;
    return this.wantsPreviews() ? bundle?.source.preview(path) : undefined;
  }

  model(onMaterials?: OnMaterials): Promise<ModelData> | undefined {
    const { bundle, path } = this.task.place;
    return bundle?.source.model(path, onMaterials);
  }

  materials(): Promise<MaterialLibrary> | undefined {
    const { bundle, path } = this.task.place;
    return bundle?.source.materials(path);
  }

  discard(): void {
    this.files.discard(this.url);
  }
}

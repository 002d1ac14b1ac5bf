import type { Texture } from 'three';
import type { Warn } from '../base/warning.js';
import { checksum } from '../formats/checksum.js';
import { parseDataUrl } from '../formats/data-url.js';
import type { JsonObject } from '../formats/json.js';
import type { Bytes } from '../formats/text.js';
import type { Builder, Embedded, Parts } from '../kinds/scope/scope.js';
import type { Place } from '../locate/place.js';
import type { Files } from './files.js';
import type { Pipeline } from './pipeline.js';
import type { Resolver } from './resolver.js';
import { following, type Task } from './task.js';

/** Builds the parts that the value of a task is made of. */
export class TaskParts implements Parts {
  constructor(
    private readonly task: Task,
    private readonly pipeline: Pipeline,
    private readonly resolver: Resolver,
    private readonly files: Files,
    private readonly warn: Warn,
  ) {}

  ofFile<T>(role: string, build: Builder<T>, variant?: JsonObject): Promise<T> {
    const { node, place, ref } = this.task;
    return this.pipeline.build(node, place, { role, ref, variant, depth: node.depth }, build);
  }

  ofCompanion<T>(path: string, role: string, build: Builder<T>, variant?: JsonObject): Promise<T> {
    return this.withCompanion(path, (place, ref) =>
      this.pipeline.build(this.task.node, place, { role, ref, variant }, build),
    );
  }

  ofReference<T>(ref: string, field: string, role: string, build: Builder<T>): Promise<T> {
    const { node, place } = this.task;
    return following(place, ref, field, async () =>
      this.pipeline.build(node, await this.resolver.locate(node, ref, place), { role, ref }, build),
    );
  }

  texture(file: string | Embedded, variant?: JsonObject): Promise<Texture> {
    return this.withCompanion(file, (place, ref) =>
      this.pipeline.resource(this.task.node, place, { role: 'texture', ref, variant }),
    ) as Promise<Texture>;
  }

  async bytes(path: string): Promise<Bytes> {
    return (
      parseDataUrl(path)?.bytes ?? this.withCompanion(path, (place) => this.files.read(this.task.node, place))
    );
  }

  private async withCompanion<T>(
    file: string | Embedded,
    use: (place: Place, ref: string) => Promise<T>,
  ): Promise<T> {
    const { node, place: from } = this.task;
    const content = typeof file === 'string' ? (parseDataUrl(file) ?? file) : file;
    if (typeof content === 'string') {
      return following(from, content, undefined, async () =>
        use(await this.resolver.locateCompanion(node, content, from, this.warn), content),
      );
    }
    const ref = `an embedded .${content.extension} file`;
    // Named by its content, an image that many models embed is decoded and uploaded once.
    const path = `${checksum(content.bytes)}.${content.extension}`;
    return following(from, ref, undefined, () =>
      use({ url: `embedded:${path}`, path, bytes: content.bytes }, ref),
    );
  }
}

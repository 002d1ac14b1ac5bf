import { Loader, LoadingManager, RepeatWrapping, Texture, type Material } from 'three';
import { decodePath } from '../../names/paths.js';
import type { SceneScope } from '../scope/scope.js';

/** Stands in for TextureLoader inside one of three's loaders, so that a model's textures load through the library. */
export class PlaceholderLoader extends Loader<Texture> {
  /** By `source`, which a texture's clones share. */
  private readonly paths = new Map<object, string>();

  override load(path: string, onLoad?: (texture: Texture) => void): Texture {
    const texture = new Texture();
    texture.wrapS = texture.wrapT = RepeatWrapping;
    this.paths.set(texture.source, path);
    onLoad?.(texture);
    return texture;
  }

  pathOf(placeholder: Texture): string | undefined {
    return this.paths.get(placeholder.source);
  }

  /** A manager that gives this loader for every image. */
  asManager(): LoadingManager {
    return new LoadingManager().addHandler(/./, this);
  }

  /** Puts real textures in the placeholders' slots, with the settings that the loader gave them. */
  async replaceIn(scope: SceneScope, materials: Iterable<Material>): Promise<void> {
    const slots = [...materials].flatMap((material) =>
      Object.entries(material).flatMap(([slot, value]) =>
        value instanceof Texture ? { material, slot, texture: value } : [],
      ),
    );
    await Promise.all(
      slots.map(async ({ material, slot, texture }) => {
        const path = this.paths.get(texture.source);
        if (path === undefined) return void scope.own(texture);
        const { wrapS, wrapT, flipY, channel, rotation } = texture;
        const settings = {
          wrapS,
          wrapT,
          flipY,
          channel,
          rotation,
          repeat: texture.repeat.toArray(),
          offset: texture.offset.toArray(),
        };
        const written = /^(https?|data|blob):/.test(path) ? path : decodePath(path.trim());
        Object.assign(material, { [slot]: await scope.texture(slot, written, settings) });
      }),
    );
  }
}

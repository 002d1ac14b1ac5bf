import { ObjectLoader, type AnimationClip, type BufferGeometry, type Object3D, type Texture } from 'three';

/** The steps of three's ObjectLoader, several of which its declarations leave out or have an older form of. */
export interface ObjectLoaderSteps {
  parseShapes(json: unknown): object;
  parseGeometries(json: unknown[], shapes: object): Record<string, BufferGeometry>;
  parseAnimations(json: unknown): Record<string, AnimationClip>;
  parseObject(
    json: object,
    geometries: object,
    materials: object,
    textures: Record<string, Texture>,
    animations: Record<string, AnimationClip>,
  ): Object3D;
  parseSkeletons(json: unknown, root: Object3D): object;
  bindSkeletons(root: Object3D, skeletons: object): void;
}

export const objectLoader = new ObjectLoader() as unknown as ObjectLoaderSteps;

// ColladaLoader's two halves, which @types/three leaves out. The loader itself offers no way to intercept textures.

declare module 'three/addons/loaders/collada/ColladaParser.js' {
  export class ColladaParser {
    parse(
      text: string,
    ): { library: object; collada: Element; asset: { unit: number; upAxis: string } } | null;
  }
}

declare module 'three/addons/loaders/collada/ColladaComposer.js' {
  import type { AnimationClip, Loader, Material, Matrix4, Object3D } from 'three';

  export interface ColladaNode {
    matrix: Matrix4;
    instanceNodes: string[];
    transformOrder: string[];
  }

  export class ColladaComposer {
    constructor(library: object, collada: Element, textureLoader: Loader, tgaLoader: Loader);
    _fallbackMaterial?: Material;
    compose(): { scene: Object3D; animations: AnimationClip[] };
    buildNode(data: ColladaNode): Object3D;
    getNode(id: string): Object3D;
    hasPivotTransforms(data: ColladaNode): boolean;
  }
}

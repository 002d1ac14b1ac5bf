// ColladaLoader's two halves, which @types/three leaves out.

declare module 'three/addons/loaders/collada/ColladaParser.js' {
  export class ColladaParser {
    library: Record<string, Record<string, object>>;
    parseAsset(asset: Element): { unit: number; upAxis: string };
    parseController(element: Element): void;
    parseCamera(element: Element): void;
    parseLight(element: Element): void;
    parseGeometry(element: Element): void;
    parseNode(element: Element): void;
    parseVisualScene(element: Element): void;
    parseNodeInstance(element: Element): object;
  }
}

declare module 'three/addons/loaders/collada/ColladaComposer.js' {
  import type { BufferGeometry, Matrix4, Object3D, Skeleton } from 'three';

  export interface ColladaNode {
    id: string;
    matrix: Matrix4;
    instanceNodes: string[];
    transforms: object;
  }

  /** By the name of the primitive. */
  export type ColladaGeometry = Record<string, { data: BufferGeometry; materialKeys: string[] }>;

  export class ColladaComposer {
    constructor(library: object, collada: Element);
    parseScene(scene: Element): Object3D;
    buildNode(data: ColladaNode): Object3D;
    buildObjects(geometry: ColladaGeometry, materials: Element): Object3D[];
    buildSkeleton(roots: string[], joints: object[]): Skeleton;
    getNode(id: string): Object3D;
    getController(id: string): object;
    getGeometry(id: string): ColladaGeometry;
  }
}

import type { Camera, Object3D, Texture } from 'three';

/** What the library asks of a WebGLRenderer or a WebGPURenderer. */
export interface Renderer {
  initTexture(texture: Texture): unknown;
  compileAsync(object: Object3D, camera: Camera, scene?: Object3D | null): Promise<unknown>;
}

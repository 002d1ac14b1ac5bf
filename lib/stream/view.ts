import {
  Frustum,
  Matrix4,
  Vector3,
  Vector4,
  type ArrayCamera,
  type Box3,
  type Camera,
  type Object3D,
  type PerspectiveCamera,
} from 'three';
import type { ViewRenderer } from '../kinds/scope/scope.js';
import type { Patch } from './patches.js';

/** What a camera saw at one `update`. The app may move the camera for its next view. */
export interface View {
  /** A scene that the app has dropped is not kept alive. */
  scene: WeakRef<Object3D>;
  worldToClip: Matrix4;
  eye: Vector3;
  layers: number;
  /** Pixels to a unit of length, at a depth of 1. */
  focal: number;
  /** Absent for a camera to which distance makes no difference. */
  near?: number;
  pixels: number;
}

export function viewsOf(renderer: ViewRenderer, scene: Object3D, camera: Camera): View[] {
  const { cameras } = camera as Partial<ArrayCamera>;
  if (cameras?.length) return cameras.flatMap((one) => viewsOf(renderer, scene, one));
  if (!camera.viewport) camera.updateWorldMatrix(true, false);
  const { width, height } =
    camera.viewport ??
    renderer.getRenderTarget()?.viewport ??
    renderer.getViewport(new Vector4()).multiplyScalar(renderer.getPixelRatio());
  const { projectionMatrix, matrixWorld } = camera;
  const [across, down] = [projectionMatrix.elements[0] * width, projectionMatrix.elements[5] * height];
  return [
    {
      scene: new WeakRef(scene),
      worldToClip: matrixWorld.clone().invert().premultiply(projectionMatrix),
      eye: new Vector3().setFromMatrixPosition(matrixWorld),
      layers: camera.layers.mask,
      focal: Math.max(Math.abs(across), Math.abs(down)) / 2,
      near: projectionMatrix.elements[11] === 0 ? undefined : (camera as PerspectiveCamera).near,
      pixels: width * height,
    },
  ];
}

/** What lies at this distance but off to a side is at least this share of it deep, in any usual field of view. */
const LEAST_DEPTH = 0.75;

/** The GPU blends two mipmaps, so even a surface seen edge on shows some of the finer one. */
const LEAST_SLANT = 0.15;

const point = new Vector3();

/** A view from inside an object's own space, where its boxes can be tested as they are. */
export class LocalView {
  private readonly toClip = new Matrix4();
  private readonly inverse = new Matrix4();
  private readonly frustum = new Frustum();
  private readonly eye = new Vector3();
  private readonly scales = new Vector3();
  private scale = 1;

  constructor(readonly view: View) {}

  placeAt(toWorld: Matrix4): void {
    const { view, scales } = this;
    this.frustum.setFromProjectionMatrix(this.toClip.multiplyMatrices(view.worldToClip, toWorld));
    this.eye.copy(view.eye).applyMatrix4(this.inverse.copy(toWorld).invert());
    scales.setFromMatrixScale(toWorld);
    this.scale = Math.max(scales.x, scales.y, scales.z);
  }

  sees(box: Box3): boolean {
    // Depth has three conventions, so only the four sides are tested. Together, they rule out all that is behind.
    for (let side = 0; side < 4; side++) {
      const { normal, constant } = this.frustum.planes[side];
      if (furthestAlong(normal.x, normal.y, normal.z, box) + constant < 0) return false;
    }
    return this.scale > 0;
  }

  /** Pixels to a unit of the object's length, at the nearest point of the box. */
  magnification(box: Box3): number {
    const { focal, near } = this.view;
    if (near === undefined) return focal * this.scale;
    const { 3: x, 7: y, 11: z, 15: w } = this.toClip.elements;
    const distance = box.clampPoint(this.eye, point).sub(this.eye).multiply(this.scales).length();
    return (focal * this.scale) / Math.max(w - furthestAlong(-x, -y, -z, box), LEAST_DEPTH * distance, near);
  }

  /**
   * At most how squarely a patch faces the eye: 1 if straight on, and 0 if it has turned its back. `side` is 1 where the
   * front is drawn, -1 for the back, and 0 for both.
   */
  slant({ box, normal }: Patch, side: number): number {
    const { eye } = this;
    const length = normal.length();
    const distance = box.distanceToPoint(eye);
    if (this.view.near === undefined || length < 0.9 || distance === 0) return 1;
    const spread = Math.sqrt(2 * Math.max(0, 1 - length));
    const heightOver = (sign: number): number =>
      sign * normal.dot(eye) + furthestAlong(-sign * normal.x, -sign * normal.y, -sign * normal.z, box);
    const height = side ? heightOver(side) : Math.max(heightOver(1), heightOver(-1));
    const cosine = height / distance + spread;
    return cosine <= 0 ? 0 : Math.min(1, Math.max(cosine, LEAST_SLANT));
  }
}

const furthestAlong = (x: number, y: number, z: number, { min, max }: Box3): number =>
  x * (x > 0 ? max.x : min.x) + y * (y > 0 ? max.y : min.y) + z * (z > 0 ? max.z : min.z);

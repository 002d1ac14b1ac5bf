import { MOUSE, MathUtils, Object3D, PerspectiveCamera, TOUCH, Vector3, type Box3 } from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';

export const FIELD_OF_VIEW = 32;
const TURN_RADIANS = Math.PI / 18;
const PAN_PIXELS = 30;
const ZOOM = 1.2;

const ARROWS: Partial<Record<string, [x: number, y: number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Backs away until every corner of the box is in view. */
export function viewpointFor(
  box: Box3,
  flat: boolean,
  aspect: number,
): { position: Vector3; centre: Vector3; distance: number } {
  const centre = box.getCenter(new Vector3());
  const back = flat ? new Vector3(0, 0, 1) : new Vector3(0.62, 0.48, 1).normalize();
  const right = new Vector3().crossVectors(Object3D.DEFAULT_UP, back).normalize();
  const up = new Vector3().crossVectors(back, right);
  const slope = Math.tan(MathUtils.degToRad(FIELD_OF_VIEW / 2)) * (flat ? 0.86 : 0.94);
  let distance = 0;
  for (let bits = 0; bits < 8; bits++) {
    const end = (axis: number): number => (bits & (1 << axis) ? box.max : box.min).getComponent(axis);
    const corner = new Vector3(end(0), end(1), end(2)).sub(centre);
    const spread = Math.max(Math.abs(corner.dot(right)) / aspect, Math.abs(corner.dot(up)));
    distance = Math.max(distance, corner.dot(back) + spread / slope);
  }
  return { position: centre.clone().addScaledVector(back, distance), centre, distance };
}

/** The camera, and its control by pointer and keyboard. */
export class Orbit {
  readonly camera = new PerspectiveCamera();
  private readonly controls: OrbitControls;

  constructor(canvas: HTMLCanvasElement, onChange: () => void) {
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.addEventListener('change', onChange);
    canvas.onkeydown = (event) => {
      if (!event.ctrlKey && !event.metaKey && !event.altKey && this.press(event)) event.preventDefault();
    };
  }

  frame(box: Box3, flat: boolean): void {
    const { position, centre, distance } = viewpointFor(box, flat, this.camera.aspect);
    this.camera.position.copy(position);
    this.aim(centre, { fov: FIELD_OF_VIEW, near: distance / 100, far: distance * 100 }, flat);
  }

  /** Takes the view of a camera in the file, and orbits about a point as far ahead as the origin is away. */
  lookThrough(camera: PerspectiveCamera): void {
    const position = camera.getWorldPosition(this.camera.position);
    const ahead = camera.getWorldDirection(new Vector3()).multiplyScalar(position.length() || 1);
    this.aim(ahead.add(position), camera, false);
  }

  private aim(
    target: Vector3,
    { fov, near, far }: Pick<PerspectiveCamera, 'fov' | 'near' | 'far'>,
    flat: boolean,
  ): void {
    const { controls } = this;
    Object.assign(this.camera, { fov, near, far }).updateProjectionMatrix();
    Object.assign(controls, {
      enableRotate: !flat,
      zoomToCursor: flat,
      minDistance: near * 2,
      maxDistance: far / 2,
    });
    controls.mouseButtons.LEFT = flat ? MOUSE.PAN : MOUSE.ROTATE;
    controls.touches.ONE = flat ? TOUCH.PAN : TOUCH.ROTATE;
    controls.target.copy(target);
    controls.update();
  }

  /** Returns whether the key is one of ours. */
  private press({ key, shiftKey }: KeyboardEvent): boolean {
    const { controls } = this;
    const arrow = ARROWS[key];
    if (arrow && (shiftKey || !controls.enableRotate))
      controls.pan(-arrow[0] * PAN_PIXELS, -arrow[1] * PAN_PIXELS);
    else if (arrow) {
      controls.rotateLeft(-arrow[0] * TURN_RADIANS);
      controls.rotateUp(-arrow[1] * TURN_RADIANS);
    } else if (key === '+' || key === '=') controls.dollyIn(1 / ZOOM);
    else if (key === '-' || key === '_') controls.dollyIn(ZOOM);
    else return false;
    return true;
  }
}

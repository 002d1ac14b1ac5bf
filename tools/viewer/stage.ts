import {
  Box3,
  Light,
  MeshBasicMaterial,
  NeutralToneMapping,
  PerspectiveCamera,
  Scene,
  Vector3,
  WebGLRenderer,
  Color,
  type Mesh,
  type Object3D,
  type Texture,
} from 'three';
import type { Library } from '../../lib/api.js';
import { ClipPlayer } from './clip-player.js';
import { byId, isPressed, onToggle } from './dom.js';
import { Orbit, FIELD_OF_VIEW, viewpointFor } from './orbit.js';
import {
  ENVIRONMENT_INTENSITY,
  fitGrid,
  studioBackdrop,
  studioEnvironment,
  studioGrid,
  studioLights,
} from './studio.js';

/** Something to put on the stage. */
export interface Exhibit {
  object: Object3D;
  /** It lies in the XY plane, and is seen from the front with no lights or grid. */
  flat?: boolean;
  /** Frees what was made for the preview, as opposed to what the library holds. */
  dispose?(): void;
}

/** The 3D preview. It draws a frame only when something has changed. */
export class Stage {
  private readonly canvas = byId<HTMLCanvasElement>('canvas');
  readonly renderer = new WebGLRenderer({ canvas: this.canvas, antialias: true });
  readonly scene = new Scene();
  readonly orbit = new Orbit(this.canvas, () => this.invalidate());
  readonly player = new ClipPlayer(() => this.invalidate());
  private readonly thumbnails = new ThumbnailRenderer(this.renderer);
  private readonly lights = studioLights();
  private readonly backdrop = studioBackdrop();
  private readonly grid = studioGrid();
  private readonly wireframe = new MeshBasicMaterial({ wireframe: true, color: 0xf5a94e, toneMapped: false });
  private environment?: Texture;
  private exhibit?: Exhibit;
  private isFrameDue = false;

  constructor(private readonly library: Library) {
    library.setRenderer(this.renderer, this.scene, this.orbit.camera);
    library.on('detail', () => this.invalidate());
    this.renderer.toneMapping = NeutralToneMapping;
    this.renderer.shadowMap.enabled = true;
    this.scene.add(this.lights, this.grid);
    new ResizeObserver(() => this.resize()).observe(this.canvas);
    byId('frame').onclick = () => this.frame();
    for (const id of ['grid', 'wireframe']) onToggle(byId(id), () => this.invalidate());
  }

  /** The canvas must be on the page, because the framing depends on its shape. */
  show(exhibit: Exhibit, keepView: boolean): void {
    const { object, flat = false } = (this.exhibit = exhibit);
    const own: Partial<Scene> = object instanceof Scene ? object : {};
    this.lights.visible = !flat && !find(object, Light) && !own.environment;
    this.scene.add(object);
    this.scene.background = own.background ?? this.backdrop;
    this.scene.fog = own.fog ?? null;
    this.scene.environment = own.environment ?? (this.lights.visible ? this.environmentFor(object) : null);
    this.scene.environmentIntensity = own.environment
      ? (own.environmentIntensity ?? 1)
      : ENVIRONMENT_INTENSITY;
    byId('stage').classList.toggle('flat', flat);
    this.resize();
    if (!keepView) this.frame();
    this.player.show(object, keepView);
    this.invalidate();
  }

  clear(): void {
    this.player.clear();
    this.exhibit?.object.removeFromParent();
    this.exhibit?.dispose?.();
    this.exhibit = undefined;
    // three would upload a disposed background again.
    this.scene.background = this.scene.environment = null;
  }

  /** The stage is drawn again before the browser next paints. */
  makeThumbnail(exhibit: Exhibit): HTMLCanvasElement {
    this.invalidate();
    return this.thumbnails.render(exhibit, boxOf(exhibit.object), this.environmentFor(exhibit.object));
  }

  /** It is slow to make, so it waits for the first material that reflects it. */
  private environmentFor(root: Object3D): Texture | null {
    let reflects = false;
    root.traverse((object) => {
      reflects ||= [(object as Mesh).material ?? []].flat().some((material) => 'envMapIntensity' in material);
    });
    return reflects ? (this.environment ??= studioEnvironment(this.renderer)) : null;
  }

  private frame(): void {
    if (!this.exhibit) return;
    const { object, flat = false } = this.exhibit;
    const box = boxOf(object);
    const camera = find(object, PerspectiveCamera);
    if (camera) this.orbit.lookThrough(camera);
    else this.orbit.frame(box, flat);
    fitGrid(this.grid, box);
  }

  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const ratio = Math.min(devicePixelRatio, 2);
    const isSame =
      this.canvas.width === Math.floor(width * ratio) && this.canvas.height === Math.floor(height * ratio);
    if (isSame || width === 0 || height === 0) return;
    this.renderer.setDrawingBufferSize(width, height, ratio);
    this.orbit.camera.aspect = width / height;
    this.orbit.camera.updateProjectionMatrix();
    this.invalidate();
  }

  private invalidate(): void {
    if (this.isFrameDue) return;
    this.isFrameDue = true;
    requestAnimationFrame((now) => {
      this.isFrameDue = false;
      if (!this.exhibit) return;
      const isSolid = !this.exhibit.flat;
      if (this.player.advance(now)) this.invalidate();
      this.grid.visible = isSolid && isPressed(byId('grid')) && !find(this.exhibit.object, PerspectiveCamera);
      this.scene.overrideMaterial = isSolid && isPressed(byId('wireframe')) ? this.wireframe : null;
      this.library.update(this.renderer, this.scene, this.orbit.camera);
      this.renderer.render(this.scene, this.orbit.camera);
    });
  }
}

/** An object with nothing to draw gets a unit box. */
export function boxOf(object: Object3D): Box3 {
  const box = new Box3().setFromObject(object);
  const reach = box.getSize(new Vector3()).length();
  return reach > 0 && reach < Infinity
    ? box
    : box.setFromCenterAndSize(object.position, new Vector3(1, 1, 1));
}

function find<T extends Object3D>(root: Object3D, Type: abstract new (...args: never[]) => T): T | undefined {
  let found: T | undefined;
  root.traverse((object) => (found ??= object instanceof Type ? object : undefined));
  return found;
}

/** Twice the size in the list, for dense screens. */
const PIXELS = 72;

/**
 * Draws thumbnails in a corner of the stage's canvas, which must then be drawn again. With the stage's renderer and
 * lights, it needs no textures or shader programs of its own.
 */
class ThumbnailRenderer {
  private readonly scene = new Scene().add(studioLights());

  constructor(private readonly renderer: WebGLRenderer) {
    this.scene.background = new Color(0x39424f);
    this.scene.environmentIntensity = ENVIRONMENT_INTENSITY;
  }

  render({ object, flat = false }: Exhibit, box: Box3, environment: Texture | null): HTMLCanvasElement {
    const { renderer, scene } = this;
    const { width, height } = renderer.domElement;
    const { position, centre, distance } = viewpointFor(box, flat, 1);
    const camera = new PerspectiveCamera(FIELD_OF_VIEW, 1, distance / 100, distance * 100);
    camera.position.copy(position);
    camera.lookAt(centre);
    const ratio = renderer.getPixelRatio();
    const side = Math.min(PIXELS, width, height);
    // The object may be the one on the stage.
    const { parent } = object;
    scene.add(object).environment = environment;
    renderer.setViewport(0, 0, side / ratio, side / ratio);
    try {
      renderer.render(scene, camera);
    } finally {
      renderer.setViewport(0, 0, width / ratio, height / ratio);
      scene.remove(object);
      parent?.add(object);
    }
    const picture = Object.assign(document.createElement('canvas'), { width: side, height: side });
    picture.getContext('2d')?.drawImage(renderer.domElement, 0, height - side, side, side, 0, 0, side, side);
    return picture;
  }
}

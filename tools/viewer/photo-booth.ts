import { Color, PerspectiveCamera, Scene, type Box3, type Texture, type WebGLRenderer } from 'three';
import { FIELD_OF_VIEW, viewpointFor } from './orbit.js';
import type { Exhibit } from './stage.js';
import { ENVIRONMENT_INTENSITY, studioLights } from './studio.js';

/** Twice the size in the list, for dense screens. */
const PIXELS = 72;

/**
 * Draws thumbnails in a corner of the stage's canvas, which must then be drawn again. With the stage's renderer and
 * lights, it needs no textures or shader programs of its own.
 */
export class PhotoBooth {
  private readonly scene = new Scene().add(studioLights());

  constructor(private readonly renderer: WebGLRenderer) {
    this.scene.background = new Color(0x39424f);
    this.scene.environmentIntensity = ENVIRONMENT_INTENSITY;
  }

  take({ object, flat = false }: Exhibit, box: Box3, environment: Texture | null): HTMLCanvasElement {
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

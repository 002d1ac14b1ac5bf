import { countGlBytes } from '/support/gl-bytes.js';

const [WIDTH, HEIGHT] = [1280, 720];

/** Metres between the props of a row, each of which is a metre on its longest side. */
const SPACING = 1.5;

/** A lit scene, a camera, and a renderer whose GPU bytes are counted at its WebGL calls. */
export class Stage {
  constructor(three) {
    this.three = three;
    const canvas = document.createElement('canvas');
    const context = canvas.getContext('webgl2', { alpha: false, antialias: true });
    this.gpu = countGlBytes(context);
    this.renderer = new three.WebGLRenderer({ canvas, context });
    this.renderer.setSize(WIDTH, HEIGHT);
    this.renderer.setScissor(0, 0, 1, 1);
    this.camera = new three.PerspectiveCamera(55, WIDTH / HEIGHT, 0.1, 500);
    const sun = new three.DirectionalLight(0xffffff, 1.5);
    sun.position.set(-1, 2, 1);
    this.scene = new three.Scene().add(sun, new three.HemisphereLight(0xffffff, 0x666655, 2));
    this.scene.background = new three.Color(0x88aadd);
  }

  /** Where each model goes in a row along −z. Every route is given the source's answer. */
  rowOf(models) {
    const { Box3, Vector3 } = this.three;
    return models.map((model, at) => {
      const box = new Box3().setFromObject(model);
      const scale = 1 / Math.max(...box.getSize(new Vector3()));
      const position = box.getCenter(new Vector3()).multiplyScalar(-scale);
      position.z -= at * SPACING;
      return { scale, position: position.toArray() };
    });
  }

  add(models, row) {
    for (const [at, model] of models.entries()) {
      const stand = new this.three.Group().add(model);
      stand.position.fromArray(row?.[at].position ?? [0, 0, 0]);
      stand.scale.setScalar(row?.[at].scale ?? 1);
      this.scene.add(stand);
    }
    this.scene.updateMatrixWorld();
  }

  look({ from, to }) {
    this.camera.position.fromArray(from);
    this.camera.lookAt(...to);
  }

  /** Uploads and draws all that a frame does, but shades one pixel, since software WebGL is slow at that. */
  drawOnePixel() {
    this.renderer.setScissorTest(true);
    this.renderer.render(this.scene, this.camera);
    this.renderer.setScissorTest(false);
  }

  /** Returns once the GPU has drawn all that it was given. */
  finish() {
    const gl = this.renderer.getContext();
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  }

  photograph() {
    this.renderer.render(this.scene, this.camera);
    const png = this.renderer.domElement.toDataURL().split(',')[1];
    if (this.renderer.getContext().isContextLost()) throw new Error('The WebGL context was lost.');
    return { png, triangles: this.renderer.info.render.triangles, gpuBytes: this.gpu.bytes };
  }
}

// Runs in the page, as `stage`: a small app that streams.
import { countGlBytes } from '/support/gl-bytes.js';

const SIDE = 96;

export class Stage {
  warnings = [];
  errors = [];
  details = [];

  /** `stream` is the library's option, which a test may change. `plain` is a library without it. */
  constructor({ THREE, lib, plain, stream, renderer = new THREE.WebGLRenderer() }) {
    Object.assign(this, { THREE, lib, plain, stream, renderer });
    this.scene = new THREE.Scene();
    this.camera = new THREE.PerspectiveCamera(50, 1, 0.01, 1000);
    renderer.setSize(SIDE, SIDE);
    if (!renderer.backend?.isWebGPUBackend) this.gpu = countGlBytes(renderer.getContext());
    lib.on('warning', ({ code, message }) => this.warnings.push(`${code} ${message}`));
    lib.on('error', ({ code, message }) => this.errors.push(`${code} ${message}`));
    lib.on('detail', (detail) => this.details.push(detail));
  }

  /** Puts a model into the scene. Its handle also has its `meshes`, and the first as `mesh`. */
  async add(name, options) {
    const handle = await this.lib.acquire(`object!a.bundle/${name}.gltf`, options);
    this.scene.add(handle.value);
    const meshes = handle.value.getObjectsByProperty('isMesh', true);
    return Object.assign(handle, { meshes, mesh: meshes[0] });
  }

  /** Draws one frame, looking along -z. From the usual distance, a tile needs all its detail. */
  frame(x = 0, distance = 0.3) {
    this.camera.position.set(x, 0, distance);
    this.lib.update(this.renderer, this.scene, this.camera);
    this.renderer.render(this.scene, this.camera);
  }

  /** Draws a view, and again when it has its detail. */
  async settle(x, distance) {
    this.frame(x, distance);
    await this.lib.settled();
    this.renderer.render(this.scene, this.camera);
  }

  /** How far a geometry or a texture has come: 'coarsest', 'between' or 'full', or 'whole' if it does not stream. */
  stateOf(thing) {
    const { level, levels } = this.lib.levelOf(thing) ?? {};
    if (!levels) return 'whole';
    return level === 0 ? 'coarsest' : level === levels - 1 ? 'full' : 'between';
  }

  /** That of a mesh's geometry and of its image, in one word if they are the same. */
  state = ({ geometry, material }) =>
    [...new Set([geometry, material.map].map((thing) => this.stateOf(thing)))].join(' ');

  nextSwap() {
    return new Promise((resolve) => {
      const handle = this.lib.on('detail', () => resolve(handle.off()));
    });
  }

  /** Loses the context, and restores it after `meanwhile`. */
  async loseContext(meanwhile) {
    const losing = this.renderer.getContext().getExtension('WEBGL_lose_context');
    // A context cannot be restored until its event has been through all its listeners.
    const event = (name) =>
      new Promise((heard) => this.renderer.domElement.addEventListener(name, () => setTimeout(heard)));
    await Promise.all([event('webglcontextlost'), losing.loseContext()]);
    await meanwhile?.();
    await Promise.all([event('webglcontextrestored'), losing.restoreContext()]);
  }

  picture(scene = this.scene) {
    this.renderer.render(scene, this.camera);
    const context = new OffscreenCanvas(SIDE, SIDE).getContext('2d');
    context.drawImage(this.renderer.domElement, 0, 0);
    return context.getImageData(0, 0, SIDE, SIDE).data;
  }

  /** The mean difference of the scene's picture from that of a model that never streamed, from 0 to 255. */
  async differenceFrom(name, pose = () => {}) {
    const { value } = await this.plain.acquire(`object!a.bundle/${name}.gltf`);
    pose(value);
    // WebGPURenderer reads a skeleton once in a frame.
    await new Promise(requestAnimationFrame);
    const [drawn, right] = [this.picture(), this.picture(new this.THREE.Scene().add(value))];
    if (new Set(right).size < 50) throw new Error(`The picture of ${name} is blank`);
    return drawn.reduce((sum, one, at) => sum + Math.abs(one - right[at]), 0) / drawn.length;
  }
}

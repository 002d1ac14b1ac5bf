// Runs in the page, as `probe`: what tests need to see of three.js objects, as plain data.
window.probe = {
  /** `require` as a promise. */
  require: (...ids) =>
    new Promise((resolve, reject) =>
      requirejs(ids, (...values) => resolve(ids.length > 1 ? values : values[0]), reject),
    ),

  /** The error that a promise rejects with. */
  failure: (promise) =>
    promise.then(
      () => ({ code: 'none: it loaded' }),
      (error) => ({
        ours: error instanceof lib.BundleError,
        code: error.code,
        ref: error.ref,
        url: error.url,
        chain: error.chain,
        message: error.message,
      }),
    ),

  /** Triangles, area and box, in world space, as drawn: after skinning and morphing. */
  measure(root) {
    const box = new THREE.Box3();
    const triangle = new THREE.Triangle();
    const result = { triangles: 0, area: 0 };
    root.updateMatrixWorld(true);
    root.traverse((mesh) => {
      if (!mesh.isMesh) return;
      const { index, attributes } = mesh.geometry;
      for (let at = 0; at < (index ?? attributes.position).count; at += 3) {
        [triangle.a, triangle.b, triangle.c].forEach((point, corner) => {
          box.expandByPoint(
            mesh
              .getVertexPosition(index ? index.getX(at + corner) : at + corner, point)
              .applyMatrix4(mesh.matrixWorld),
          );
        });
        result.triangles++;
        result.area += triangle.getArea();
      }
    });
    return { ...result, min: box.min.toArray(), max: box.max.toArray() };
  },

  /** One 64 × 64 renderer for the page. */
  get renderer() {
    this.own ??= new THREE.WebGLRenderer({ preserveDrawingBuffer: true });
    this.own.setSize(64, 64);
    return this.own;
  },

  /** The drawn colour at a point, from (0, 0) at the top left to (1, 1). */
  pixel(x, y) {
    const gl = this.own.getContext();
    const bytes = new Uint8Array(4);
    gl.readPixels(Math.floor(x * 64), 63 - Math.floor(y * 64), 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
    return [...bytes.subarray(0, 3)];
  },

  /**
   * Draws the square from -1 to 1 in x and y, against blue, under an even light that shows colours as they are.
   * Gives the colours of its quarters: top left, top right, bottom left, bottom right.
   */
  draw(object) {
    const scene = new THREE.Scene().add(object, new THREE.AmbientLight(0xffffff, Math.PI));
    scene.background = new THREE.Color(0x0000ff);
    this.renderer.render(scene, new THREE.OrthographicCamera(-1, 1, 1, -1, -10, 10));
    scene.remove(object);
    return [0.25, 0.75].flatMap((y) => [0.25, 0.75].map((x) => this.pixel(x, y)));
  },

  /** Loads a bundle and draws all its meshes. Counts them, the images decoded, and the textures put on the GPU. */
  async countImageWork(ref) {
    let decodes = 0;
    const decode = createImageBitmap;
    window.createImageBitmap = (...args) => (decodes++, decode(...args));
    const meshes = Object.values((await lib.load(ref)).RESOURCES.mesh);
    // three has textures of its own for a standard material.
    this.drawMaterial(new THREE.MeshStandardMaterial());
    const before = this.renderer.info.memory.textures;
    this.draw(new THREE.Group().add(...meshes.map((mesh) => Object.assign(mesh, { frustumCulled: false }))));
    return { meshes: meshes.length, decodes, textures: this.renderer.info.memory.textures - before };
  },

  drawMaterial(material) {
    const geometry = new THREE.PlaneGeometry(2, 2);
    const colors = this.draw(new THREE.Mesh(geometry, material));
    geometry.dispose();
    return colors;
  },

  drawTexture(map) {
    return this.drawMaterial(new THREE.MeshBasicMaterial({ map, transparent: true }));
  },
};

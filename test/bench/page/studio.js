const SIZE = 512;
const MOST_MODELS = 5;

/** `from` is the camera's direction from the model. `height` is what it looks at, in half-heights above the centre. */
const VIEWS = [
  { name: 'front', from: [0.3, 0.2, 1], height: 0, zoom: 1 },
  { name: 'side', from: [-1, 0.6, 0.2], height: 0, zoom: 1 },
  { name: 'back', from: [0.6, 0.3, -1], height: 0, zoom: 1 },
  { name: 'close-high', from: [0.5, 0.2, 1], height: 0.4, zoom: 3 },
  { name: 'close-low', from: [-0.6, 0.4, 1], height: -0.25, zoom: 3 },
];

const meshesOf = (model) => model.getObjectsByProperty('isMesh', true);

/** The bytes of the models' images as uploaded, with their mipmaps. Textures over one image count once. */
function gpuBytesOf(models) {
  const textures = models
    .flatMap(meshesOf)
    .flatMap(({ material }) => [material].flat().flatMap(Object.values))
    .filter((value) => value?.isTexture);
  let total = 0;
  for (const { image, mipmaps, generateMipmaps } of new Map(textures.map((t) => [t.source, t])).values()) {
    if (mipmaps?.[0]?.data) total += mipmaps.reduce((sum, { data }) => sum + data.byteLength, 0);
    else total += image.width * image.height * 4 * (generateMipmaps ? 4 / 3 : 1);
  }
  return total;
}

/**
 * Draws lit, antialiased views of each model, halfway through a clip if it has any. The source's shoot gives the
 * `poses`, that is each model's clip and framing, and every other shoot is handed those.
 */
export class Studio {
  constructor(three, { poses, isObj }) {
    Object.assign(this, { three, poses, isObj });
    this.renderer = new three.WebGLRenderer({ antialias: true });
    this.renderer.setSize(SIZE, SIZE);
    this.scene = new three.Scene();
    this.scene.background = new three.Color(0x404040);
    this.scene.add(new three.HemisphereLight(0xffffff, 0x665544, 1.2));
    for (const position of [
      [2, 3, 4],
      [-4, 1, 1],
      [1, 2, -4],
    ]) {
      const light = new three.DirectionalLight(0xffffff, 1.5);
      light.position.fromArray(position);
      this.scene.add(light);
    }
  }

  photograph(models) {
    const gpuBytes = gpuBytesOf(models);
    const shoots = models.slice(0, MOST_MODELS).map((model, at) => {
      const pose = this.poses?.[at] ?? this.#poseFor(model);
      this.#stage(model, pose);
      const pictures = VIEWS.map((view) => ({
        name: `${at + 1}-${view.name}`,
        isClose: view.zoom > 1,
        png: this.#draw(pose, view),
      }));
      this.scene.remove(model);
      return { pose, pictures };
    });
    return {
      gpuBytes,
      poses: shoots.map(({ pose }) => pose),
      pictures: shoots.flatMap(({ pictures }) => pictures),
    };
  }

  #poseFor(model) {
    const { Box3, Vector3 } = this.three;
    const clip = model.animations.find(({ name }) => /^walk/i.test(name)) ?? model.animations[0];
    // Just past the middle, which is often a keyframe that every optimiser keeps.
    const moment = clip && { clip: clip.name, time: clip.duration * 0.52 };
    this.#animate(model, moment ?? {});
    const box = new Box3().setFromObject(model, true);
    return {
      ...moment,
      centre: box.getCenter(new Vector3()).toArray(),
      size: box.getSize(new Vector3()).toArray(),
      isFlat: meshesOf(model).some(({ geometry }) => !geometry.attributes.normal),
    };
  }

  #animate(model, { clip: name, time }) {
    if (name !== undefined) {
      const clip = model.animations.find((clip) => clip.name === name);
      if (!clip) throw new Error(`The clip ${name} is missing.`);
      const mixer = new this.three.AnimationMixer(model);
      mixer.clipAction(clip).play();
      mixer.setTime(time);
    }
    model.updateMatrixWorld(true);
  }

  #stage(model, pose) {
    this.#animate(model, pose);
    // An OBJ and its conversion to glTF get different kinds of material, which is no fault of either.
    const neutral = ({ map }) =>
      new this.three.MeshStandardMaterial({ map, color: 0xbbbbbb, roughness: 0.5, flatShading: pose.isFlat });
    for (const mesh of meshesOf(model)) {
      mesh.frustumCulled = false;
      if (this.isObj)
        mesh.material = Array.isArray(mesh.material) ? mesh.material.map(neutral) : neutral(mesh.material);
    }
    this.scene.add(model);
  }

  #draw({ centre, size }, { from, height, zoom }) {
    const { PerspectiveCamera, Vector3 } = this.three;
    const distance = Math.hypot(...size) * 1.6;
    const target = new Vector3(centre[0], centre[1] + (height * size[1]) / 2, centre[2]);
    const camera = new PerspectiveCamera(30 / zoom, 1, distance / 4, distance * 2);
    camera.position.fromArray(from).setLength(distance).add(target);
    camera.lookAt(target);
    this.renderer.render(this.scene, camera);
    if (this.renderer.getContext().isContextLost()) throw new Error('The WebGL context was lost.');
    return this.renderer.domElement.toDataURL().split(',')[1];
  }
}

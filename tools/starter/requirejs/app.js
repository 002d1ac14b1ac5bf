define([
  // To show your own model, put its folder in bundles/hello.bundle, and change the name here.
  'object!hello.bundle/mesh/crate.json',
  'three',
  'three-bundles/orbit-controls',
], (model, THREE, { OrbitControls }) => {
  const sun = new THREE.DirectionalLight(0xffffff, 2);
  sun.position.set(2, 4, 3);
  const scene = new THREE.Scene().add(model, sun, new THREE.HemisphereLight(0xffffff, 0x444455, 1.5));
  const camera = new THREE.PerspectiveCamera(40);
  const renderer = new THREE.WebGLRenderer({ antialias: true, alpha: true });
  document.body.append(renderer.domElement);

  function resize() {
    renderer.setPixelRatio(devicePixelRatio);
    renderer.setSize(innerWidth, innerHeight);
    camera.aspect = innerWidth / innerHeight;
    camera.updateProjectionMatrix();
  }
  addEventListener('resize', resize);
  resize();

  const controls = new OrbitControls(camera, renderer.domElement);
  controls.enableDamping = true;
  controls.target.copy(frame(model, camera));

  const mixer = new THREE.AnimationMixer(model);
  playClip(model, mixer);

  let lastTime;
  renderer.setAnimationLoop((time) => {
    mixer.update((time - (lastTime ?? time)) / 1000);
    lastTime = time;
    controls.update();
    renderer.render(scene, camera);
  });

  /** Moves the camera back until all of the model is in view, and gives the point to orbit. */
  function frame(model, camera) {
    model.updateMatrixWorld();
    const { center, radius } = new THREE.Box3().setFromObject(model).getBoundingSphere(new THREE.Sphere());
    const halfHeight = Math.tan(THREE.MathUtils.degToRad(camera.fov / 2));
    const halfAngle = Math.atan(halfHeight * Math.min(1, camera.aspect));
    const distance = (radius > 0 ? radius : 1) / Math.sin(halfAngle);
    camera.position.set(1, 1, 3).setLength(distance).add(center);
    camera.near = distance / 100;
    camera.far = distance * 100;
    camera.updateProjectionMatrix();
    return center;
  }

  /** Plays a walk, or else an idle clip, or else the first. The shortest name is usually the plain one. */
  function playClip(model, mixer) {
    const clips = model.animations.toSorted((a, b) => a.name.length - b.name.length);
    const named = (pattern) => clips.find(({ name }) => pattern.test(name));
    const clip = named(/walk/i) ?? named(/idle/i) ?? model.animations[0];
    if (clip) mixer.clipAction(clip).play();
  }
});

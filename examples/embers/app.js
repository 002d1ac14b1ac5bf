define(['three/webgpu', '../shared/stage', 'object!embers.bundle/studio.json'], (
  { WebGPURenderer },
  show,
  scene,
) => {
  const { amount } = scene.getObjectByName('knot').material.uniforms;
  let time = 0;

  function update(dt) {
    time += dt;
    amount.value = 0.5 - 0.5 * Math.cos(0.8 * (time + 0.7));
  }

  // It runs on WebGPU where the browser has that, and on WebGL 2 elsewhere.
  const renderer = new WebGPURenderer({ antialias: true });
  const app = {};
  renderer.init().then(() => Object.assign(app, show({ scene, renderer, update })));
  return app;
});

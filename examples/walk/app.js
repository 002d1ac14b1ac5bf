define(['three', 'three-bundles/scripts', 'object!walk.bundle/level.json'], (THREE, scripts, scene) => {
  /** The shape that the level is framed for. A narrower window zooms out. */
  const ASPECT = 1.7;

  /** In seconds. It keeps the fox from leaping ahead when its tab comes back into view. */
  const LONGEST_STEP = 0.25;

  const camera = scene.getObjectByName('camera');
  const runner = new scripts.ScriptRunner(scene);

  // The sky is the page's background.
  const renderer = new THREE.WebGLRenderer({ antialias: true, alpha: true });
  renderer.toneMapping = THREE.ACESFilmicToneMapping;
  renderer.shadowMap.enabled = true;
  document.body.prepend(renderer.domElement);

  function step(dt) {
    runner.update(dt);
    renderer.render(scene, camera);
  }

  function fit() {
    renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    renderer.setSize(innerWidth, innerHeight);
    camera.aspect = innerWidth / innerHeight;
    camera.zoom = Math.min(1, camera.aspect / ASPECT);
    camera.updateProjectionMatrix();
  }

  addEventListener('resize', () => {
    fit();
    step(0);
  });

  // With `?time=<seconds>` in the address, it draws that one moment and stops.
  const time = new URLSearchParams(location.search).get('time');
  fit();
  step(Number(time) || 0);
  if (time === null) {
    let last;
    renderer.setAnimationLoop((now) => {
      step(Math.min((now - (last ?? now)) / 1000, LONGEST_STEP));
      last = now;
    });
  }
  document.body.dataset.ready = 'true';

  return { scene, camera, renderer, step };
});

define(['three', 'three-bundles', 'three-bundles/scripts'], (THREE, library, { ScriptRunner }) => {
  /** The shape that the scenes are framed for. A narrower window zooms out to keep most of their width. */
  const ASPECT = 1.6;

  /** In seconds. It keeps a scene from leaping ahead when its tab comes back into view. */
  const LONGEST_STEP = 0.25;

  /**
   * Fills the window with a scene, and runs its scripts and `update(dt)` in each frame.
   * With `?time=<seconds>` in the address, it draws that one moment and stops.
   */
  return function show({
    scene,
    camera = scene.getObjectByName('camera'),
    update,
    renderer = new THREE.WebGLRenderer({ antialias: true }),
  }) {
    renderer.toneMapping = THREE.ACESFilmicToneMapping;
    renderer.shadowMap.enabled = true;
    document.body.prepend(renderer.domElement);

    const runner = new ScriptRunner(scene);

    function step(dt) {
      runner.update(dt);
      update?.(dt);
      library.update(renderer, scene, camera);
      renderer.render(scene, camera);
    }

    function fit() {
      renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
      renderer.setSize(innerWidth, innerHeight);
      camera.aspect = innerWidth / innerHeight;
      camera.zoom = Math.min(1, camera.aspect / ASPECT);
      camera.updateProjectionMatrix();
    }

    function play() {
      let last;
      renderer.setAnimationLoop((now) => {
        step(Math.min((now - (last ?? now)) / 1000, LONGEST_STEP));
        last = now;
      });
    }

    addEventListener('resize', () => {
      fit();
      step(0);
    });

    const time = new URLSearchParams(location.search).get('time');
    fit();
    step(Number(time) || 0);
    if (time === null) play();
    document.body.dataset.ready = 'true';

    return { scene, camera, renderer, step };
  };
});

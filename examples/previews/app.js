// With `previews: true` this runs once the small previews are there. The same textures then sharpen by themselves.
define(['three-bundles', '../shared/stage', 'object!globe.bundle/globe.json'], (library, show, scene) => {
  const globe = scene.getObjectByName('globe');
  const stage = show({ scene, update: (dt) => (globe.rotation.y += dt / 20) });

  const report = (id, event) => {
    document.getElementById(id).textContent = `${event} after ${(performance.now() / 1000).toFixed(1)} s.`;
  };
  report('first', 'First picture');
  library.settled().then(() => {
    stage.step(0);
    report('settled', 'Sharp');
  }, reportError);

  return stage;
});

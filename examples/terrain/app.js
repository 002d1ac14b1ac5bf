// The blend is in bundles/terrain.bundle/material/ground.json.
define(['../shared/stage', 'object!terrain.bundle/island.json'], (show, scene) => {
  const island = scene.getObjectByName('island');
  return show({ scene, update: (dt) => (island.rotation.y += dt / 12) });
});

// Runs once every resource has loaded. What it returns is the value of bundle!space.bundle.
define(['object!./level.json', 'material!./planet.json', 'material!./atmosphere.json'], (scene, ...lit) => {
  const sun = scene.getObjectByName('sun');
  for (const { uniforms } of lit) uniforms.toSun.value.copy(sun.position).normalize();

  return { scene, camera: scene.getObjectByName('camera') };
});

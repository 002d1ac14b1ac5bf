define(['three', '../shared/stage', 'mesh!hello.bundle/crate.json'], (THREE, show, crate) => {
  const scene = new THREE.Scene().add(crate, new THREE.HemisphereLight(0xffffff, 0x202030, 4));
  const camera = new THREE.PerspectiveCamera(35).translateZ(3.5);
  return show({ scene, camera, update: (dt) => (crate.rotation.y += dt / 2) });
});

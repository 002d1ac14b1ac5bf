define(['three', 'mesh!hello.bundle/crate.json'], (THREE, mesh) => {
  const sun = new THREE.DirectionalLight(0xffffff, 2);
  sun.position.set(2, 4, 3);
  const scene = new THREE.Scene().add(mesh, sun, new THREE.HemisphereLight(0xffffff, 0x444455, 1.5));
  scene.background = new THREE.Color(0x14171f);

  // Far enough back for any model that you put in the crate's place.
  const { center, radius } = new THREE.Box3().setFromObject(mesh).getBoundingSphere(new THREE.Sphere());
  const camera = new THREE.PerspectiveCamera(40, 1, radius / 10, radius * 100);
  camera.position.set(0, 1.5, 3.5).multiplyScalar(radius).add(center);
  camera.lookAt(center);

  const renderer = new THREE.WebGLRenderer({ antialias: true });
  document.body.append(renderer.domElement);

  function resize() {
    renderer.setPixelRatio(devicePixelRatio);
    renderer.setSize(innerWidth, innerHeight);
    camera.aspect = innerWidth / innerHeight;
    camera.updateProjectionMatrix();
  }
  addEventListener('resize', resize);
  resize();

  renderer.setAnimationLoop((time) => {
    mesh.rotation.y = time / 2000;
    renderer.render(scene, camera);
  });
});

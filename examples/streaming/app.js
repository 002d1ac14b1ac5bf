// The row loads at its coarsest. The stage calls `library.update` in each frame, which fetches what the camera needs.
/* global stream */
define(['three', 'three-bundles', '../shared/stage', 'object!vases.bundle/row.json'], (
  THREE,
  library,
  show,
  row,
) => {
  /** By how many levels something is below its full detail. */
  const TINTS = ['#3ddc68', '#ffe03d', '#ff8a2b', '#ff3d6e'];

  const { budget, colours, isMoving, limit, used, pending, triangles } = document.forms[0].elements;
  const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

  const sun = new THREE.DirectionalLight(0xfff1dd, 2.5).translateX(2).translateY(3).translateZ(2);
  const floor = new THREE.Mesh(
    new THREE.PlaneGeometry(60, 60, 8, 8),
    new THREE.MeshLambertMaterial({ color: 0x4a5674 }),
  ).rotateX(-Math.PI / 2);
  const scene = new THREE.Scene().add(row, floor, sun, new THREE.HemisphereLight(0xdfe8ff, 0x303048, 1.5));
  scene.background = new THREE.Color(0x28324a);
  scene.fog = new THREE.Fog(scene.background, 5, 22);
  const camera = new THREE.PerspectiveCamera(40, 1, 0.05, 50).rotateX(-0.15);
  const length = -row.children.at(-1).position.z;
  let time = 0;

  function update(dt) {
    if (isMoving.checked) time += dt;
    camera.position.set(0, 0.85, 2.6 - (length * (1 - Math.cos(time / 5))) / 2);
    for (const { geometry, material } of row.children) {
      const shown = { image: material.map, geometry }[colours.value];
      const { level, levels } = (shown && library.levelOf(shown)) ?? {};
      material.color.set(levels ? TINTS[Math.min(levels - 1 - level, TINTS.length - 1)] : 'white');
    }
  }

  // The library reads its options again at each update.
  function setBudget() {
    stream.gpuBytes = budget.value * 1e6;
    limit.value = megabytes(stream.gpuBytes);
  }

  setBudget();
  budget.oninput = setBudget;
  library.on('detail', (detail) => {
    used.value = megabytes(detail.gpuBytes);
    pending.value = detail.pending;
    const count = row.children.reduce((sum, { geometry }) => sum + geometry.index.count / 3, 0);
    triangles.value = count.toLocaleString('en');
  });
  for (const [at, swatch] of document.querySelectorAll('#legend i').entries())
    swatch.style.background = TINTS[at];

  return show({ scene, camera, update });
});

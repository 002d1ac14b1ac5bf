// Listing a split bundle fetches only its root. A click then fetches the pieces of one model, and no others.
define(['three', 'three-bundles', '../shared/stage'], (THREE, library, show) => {
  const BUNDLES = ['ships.bundle', 'walk.bundle'];
  const FIRST = 'object!ships.bundle/fighter.json';

  const [menu, status] = ['nav', 'footer'].map((name) => document.querySelector(name));
  const turntable = new THREE.Group().rotateY(-1.2);
  const sun = new THREE.DirectionalLight(0xffffff, 3).translateX(2).translateY(3).translateZ(2);
  const scene = new THREE.Scene().add(turntable, sun, new THREE.HemisphereLight(0xffffff, 0x404060, 2.5));
  scene.background = new THREE.Color(0x28324a);
  const camera = new THREE.PerspectiveCamera(35).rotateX(-0.4).translateZ(3);
  const stage = show({ scene, camera, update: (dt) => turntable.rotateY(dt / 3) });

  let shown, loading;

  async function choose(ref) {
    loading?.abort();
    const { signal } = (loading = new AbortController());
    for (const button of menu.querySelectorAll('button')) button.ariaPressed = button.value === ref;
    const before = fetchedBytes();
    const handle = await library.acquire(ref, { signal }).catch((error) => {
      if (!signal.aborted) throw error;
    });
    if (!handle) return;
    // Only now, so that what the two models share stays loaded.
    shown?.release();
    shown = handle;
    turntable.clear().add(fitted(handle.instantiate(handle.value)));
    stage.step(0);
    const [now, size] = [fetchedBytes(), (bytes) => `${(bytes / 1000).toFixed(1)} kB`];
    status.textContent = `Fetched ${size(now - before)} for this model, and ${size(now)} in all.`;
  }

  async function start() {
    const lists = await Promise.all(BUNDLES.map((name) => library.list(name)));
    for (const [at, refs] of lists.entries()) {
      menu.append(Object.assign(document.createElement('h2'), { textContent: BUNDLES[at] }));
      // moves.glb has only clips, and so nothing to show.
      for (const ref of refs.filter((one) => /^(mesh|object)!/.test(one) && !one.endsWith('/moves.glb'))) {
        const button = Object.assign(document.createElement('button'), {
          value: ref,
          textContent: ref.split('/').pop(),
        });
        button.onclick = () => choose(ref).catch(reportError);
        menu.append(button);
      }
    }
    await choose(FIRST);
  }

  /** As the browser counts them. A piece that the library has kept from an earlier visit costs nothing. */
  const fetchedBytes = () =>
    performance
      .getEntriesByType('resource')
      .filter(({ name }) => name.endsWith('.prwb'))
      .reduce((sum, { transferSize }) => sum + transferSize, 0);

  /** Centres a model, and scales it to a radius of 1. */
  function fitted(model) {
    const { center, radius } = new THREE.Box3().setFromObject(model).getBoundingSphere(new THREE.Sphere());
    const holder = new THREE.Group().add(model);
    holder.scale.setScalar(1 / radius);
    holder.position.copy(center).divideScalar(-radius);
    return holder;
  }

  delete document.body.dataset.ready;
  start().then(() => (document.body.dataset.ready = 'true'), reportError);
  return stage;
});

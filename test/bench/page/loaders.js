// Each export fetches its code, off the clock, and gives the function to time. That resolves to `models`, a list
// of what the app wanted, and for glTF to `results`, the loader's whole answers with their parsers.

const address = (base, path) => base + path.split('/').map(encodeURIComponent).join('/');

const amd = (id) => new Promise((resolve, reject) => requirejs([id], resolve, reject));

async function gltfLoader(meshopt) {
  const { GLTFLoader } = await import('three/addons/loaders/GLTFLoader.js');
  if (!meshopt) return new GLTFLoader();
  const { MeshoptDecoder } = await import('three/addons/libs/meshopt_decoder.module.js');
  await MeshoptDecoder.ready;
  return new GLTFLoader().setMeshoptDecoder(MeshoptDecoder);
}

export async function objFiles({ base, models }) {
  const { FileLoader, LoadingManager, TextureLoader } = await import('three');
  const { MTLLoader } = await import('three/addons/loaders/MTLLoader.js');
  const { OBJLoader } = await import('three/addons/loaders/OBJLoader.js');
  return async () => {
    // MTLLoader does not wait for its textures, so they are caught as they start.
    const arrivals = [];
    const manager = new LoadingManager().addHandler(/./, {
      load(url) {
        const { promise, resolve, reject } = Promise.withResolvers();
        arrivals.push(promise);
        return new TextureLoader().load(url, resolve, undefined, () =>
          reject(new Error(`${url} did not load`)),
        );
      },
    });
    const objects = await Promise.all(
      models.map(async ({ path, mtl }) => {
        const [text, materials] = await Promise.all([
          new FileLoader().loadAsync(address(base, path)),
          mtl && new MTLLoader(manager).loadAsync(address(base, mtl)),
        ]);
        return new OBJLoader().setMaterials(materials ?? null).parse(text);
      }),
    );
    const images = new Map((await Promise.all(arrivals)).map(({ image }) => [image.src, image]));
    await Promise.all([...images.values()].map((image) => image.decode()));
    return { models: objects };
  };
}

export async function gltfFiles({ base, paths }) {
  const loader = await gltfLoader(true);
  return async () => {
    const results = await Promise.all(paths.map((path) => loader.loadAsync(address(base, path))));
    return { results, models: results.map(({ scene }) => scene) };
  };
}

export async function gltfScene({ base, name, meshopt }) {
  const loader = await gltfLoader(meshopt);
  return async () => {
    const gltf = await loader.loadAsync(base + name);
    return { results: [gltf], models: gltf.scene.children };
  };
}

export async function geometryFiles({ base, paths }) {
  const { BufferGeometryLoader } = await import('three');
  const loader = new BufferGeometryLoader();
  return async () => ({ models: await Promise.all(paths.map((path) => loader.loadAsync(base + path))) });
}

/** The peers' files for an asset, by a minified GLTFLoader that has only the `decoder` that they need. */
export async function gltfModels({ base, paths, decoder = 'plain' }) {
  const { GLTFLoader, DRACOLoader, MeshoptDecoder } = await import(`/peers/${decoder}.js`);
  await MeshoptDecoder?.ready;
  const loader = new GLTFLoader().setMeshoptDecoder(MeshoptDecoder);
  return async () => {
    if (DRACOLoader) {
      const draco = new DRACOLoader().setDecoderPath('/peers/').setWorkerLimit(navigator.hardwareConcurrency);
      // The decoder downloads beside the models, and not after them.
      loader.setDRACOLoader(draco.preload());
    }
    const results = await Promise.all(paths.map((path) => loader.loadAsync(address(base, path))));
    return { results, models: results.map(({ scene, animations }) => Object.assign(scene, { animations })) };
  };
}

async function openLibrary(build, options) {
  if (build === 'esm') {
    const instance = (await import('/dist/esm/index.js')).createLibrary(options);
    return { instance, load: instance.load };
  }
  requirejs.config({
    packages: [{ name: 'three-bundles', location: '/dist/amd' }],
    paths: { three: '/dist/amd/three' },
    threeBundles: options,
  });
  return { instance: await amd('three-bundles'), load: amd };
}

async function unloadAll(instance, refs) {
  await instance.settled();
  for (const ref of refs) instance.unload(ref);
}

export async function libraryModels({ base, name, build, options, paths, previews }) {
  const { instance } = await openLibrary(build, { baseUrl: base, ...options, ...(previews && { previews }) });
  if (previews && !instance.settled) throw new Error('This build of the library has no previews.');
  const refs = paths.map((path) => `object!${name}/${path}`);
  return async () => ({
    models: await Promise.all(refs.map((ref) => instance.load(ref))),
    settled: previews && instance.settled,
    release: () => unloadAll(instance, refs),
  });
}

export async function library({ base, name, build, options }) {
  const { instance, load } = await openLibrary(build, { baseUrl: base, ...options });
  const leaves = (item) =>
    item.isObject3D || item.isBufferGeometry ? [item] : Object.values(item).flatMap(leaves);
  return async () => {
    const { RESOURCES } = await load(`bundle!${name}`);
    return {
      release: () => unloadAll(instance, [`bundle!${name}`]),
      get models() {
        return leaves([RESOURCES.mesh, RESOURCES.geometry]);
      },
    };
  };
}

export async function floor({ base, name }) {
  return async () => {
    const response = await fetch(base + name);
    if (!response.ok) throw new Error(`${name} gave status ${response.status}`);
    const reader = response.body.getReader();
    while (!(await reader.read()).done);
    return {};
  };
}

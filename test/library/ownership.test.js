import { expect } from 'chai';
import { openBundle } from '../support/loading.js';
import { puppet } from '../support/puppet.js';
import { QUAD_JSON } from '../support/ship.js';
import { FORMS, Site } from '../support/site.js';

describe('A late release', () => {
  it('of a copy whose resource was unloaded leaves that resource alone once it is loaded anew', async () => {
    const page = await openBundle({ 'puppet.gltf': puppet() });
    const steps = await page.evaluate(async () => {
      const ref = 'object!a.bundle/puppet.gltf';
      const old = await lib.instantiate(ref);
      lib.unload(ref);
      const fresh = await lib.instantiate(ref);
      let disposals = 0;
      fresh.getObjectByName('Body').geometry.addEventListener('dispose', () => disposals++);
      return [old, fresh, fresh].map((copy) => [lib.release(copy), disposals]);
    });
    expect(steps).to.deep.equal([
      [true, 0],
      [true, 1],
      [false, 1],
    ]);
  });
});

describe('Unloading a material whose chunks shape its shadow', () => {
  it('frees the programs that drew the shadow, for each sort of light', async () => {
    const material = {
      type: 'MeshLambertMaterial',
      chunks: { begin_vertex: { after: 'transformed.y += 0.5;' } },
    };
    const page = await openBundle({ 'mesh/caster.json': { geometry: QUAD_JSON, material } });
    const programs = await page.evaluate(async () => {
      const ref = 'mesh!a.bundle/caster.json';
      const objects = [await lib.load(ref), new THREE.DirectionalLight(), new THREE.PointLight()];
      for (const object of objects) object.castShadow = true;
      objects[2].position.z = 3;
      probe.renderer.shadowMap.enabled = true;
      const count = () => probe.renderer.info.programs.length;
      probe.draw(new THREE.Group().add(...objects));
      return [count(), lib.unload(ref) && count()];
    });
    expect(programs).to.deep.equal([3, 0]);
  });
});

/** The puppet with `count` equal meshes more, or those alone. A pack stores the two in different ways. */
function withTwins(count, vertices, isAnimated) {
  const gltf = isAnimated
    ? puppet()
    : { ...puppet(), animations: [], skins: [], nodes: [], scenes: [{ nodes: [] }] };
  const points = Buffer.from(Float32Array.from({ length: 3 * vertices }, (_, at) => at % 7).buffer);
  const byteLength = points.length;
  for (let twin = 0; twin < count; twin++) {
    const uri = `data:application/octet-stream;base64,${points.toString('base64')}`;
    const buffer = gltf.buffers.push({ byteLength, uri }) - 1;
    const bufferView = gltf.bufferViews.push({ buffer, byteLength }) - 1;
    const accessor = {
      bufferView,
      componentType: 5126,
      type: 'VEC3',
      count: vertices,
      min: [0, 0, 0],
      max: [6, 6, 6],
    };
    const POSITION = gltf.accessors.push(accessor) - 1;
    const targets = isAnimated ? [{ POSITION }] : undefined;
    const mesh = gltf.meshes.push({ primitives: [{ attributes: { POSITION }, targets }] }) - 1;
    gltf.scenes[0].nodes.push(gltf.nodes.push({ name: `twin${twin}`, mesh }) - 1);
  }
  return gltf;
}

for (const [what, isAnimated] of Object.entries({ 'a still model': false, 'an animated model': true })) {
  describe(`Equal geometries in ${what}`, () => {
    for (const form of FORMS) {
      it(`each have arrays of their own, so that changing one changes no other, ${form.title}`, async () => {
        const page = await openBundle({ 'twins.gltf': withTwins(3, 300, isAnimated) }, form);
        const sums = await page.inspect('object!twins.gltf', (root) => {
          const arrays = [0, 1, 2].map(
            (at) => root.getObjectByName(`twin${at}`).geometry.attributes.position.array,
          );
          arrays.forEach((array, at) => array.fill(at));
          return arrays.map((array) => array.reduce((sum, value) => sum + value));
        });
        expect(sums).to.deep.equal([0, 900, 1800]);
      });
    }

    it('each count against limits.unpackedBytes, though a pack stores them once', async () => {
      const site = new Site();
      // The positions of each take 108 kB.
      for (const count of [2, 20])
        await site.bundle(
          `${count}.bundle`,
          { 'twins.gltf': withTwins(count, 9000, isAnimated) },
          { pack: [] },
        );
      const page = await site.open({ packed: true, limits: { unpackedBytes: 1_500_000 } });
      const [few, many] = await page.evaluate(() =>
        Promise.all([2, 20].map((count) => probe.failure(lib.load(`object!${count}.bundle/twins.gltf`)))),
      );
      expect(few.code).to.equal('none: it loaded');
      expect(many.code).to.equal('LIMIT');
      expect(many.message).to.match(/too much memory.*limits\.unpackedBytes/);
    });
  });
}

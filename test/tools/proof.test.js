import { cpSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { singleShape } from '../../lib/formats/model-data.js';
import { startCommand } from '../support/command.js';
import { encoded } from '../support/encode-models.js';
import { character, ring } from '../support/meshes.js';
import { ROOT, Site } from '../support/site.js';
import { wholeScene } from '../support/whole-scene.js';
import { STEPS } from '../../tools/steps/steps.js';

const track = { node: 0, property: 'position', type: 'vector', interpolation: 'linear' };
const animated = (geometry) => ({
  ...singleShape(geometry),
  clips: [
    {
      name: 'a',
      duration: 1,
      tracks: [{ ...track, times: Float32Array.of(0, 1), values: Float32Array.of(0, 0, 0, 1, 2, 3) }],
    },
  ],
});

/** Makes a step encode something slightly other than it was given. */
const slip = (step, change, when = () => true) => ({
  alter(name, output, input) {
    if (name !== step.name || !when(input)) return output;
    const changed = structuredClone(input);
    change(changed);
    return step.run(changed);
  },
});

const swap = (array, a, b) => ([array[a], array[b]] = [array[b], array[a]]);
const named = ({ attributes }, name) => attributes.find((one) => one.name === name).array;

describe('The proof of an encoding', () => {
  const SLIPS = {
    'values of position': ({ geometry }) => (named(geometry, 'position')[7] += 0.01),
    'values of normal': ({ geometry }) => swap(named(geometry, 'normal'), 30, 31),
    'values of uv': ({ geometry }) => (named(geometry, 'uv')[3] = NaN),
    'values of skinWeight': ({ geometry }) => (named(geometry, 'skinWeight')[40] += 0.01),
    'values of morphed position': ({ geometry }) => (geometry.morphs.position[0].array[5] += 0.01),
    triangles: ({ geometry }) => swap(geometry.index, 0, 1),
    name: ({ geometry }) => (geometry.name = 'other'),
  };
  for (const [what, change] of Object.entries(SLIPS)) {
    it(`stores a model without rounding if rounding changes its ${what}, and as it is if every encoding does`, async () => {
      const model = animated(character());
      const ifRounded = await encoded(
        model,
        { optimize: true },
        slip(STEPS.encodeGeometry, change, ({ rounding }) => rounding),
      );
      expect(ifRounded.fallbacks[0].reason).to.match(RegExp(`^is not rounded, .* other ${what}\\.`));
      expect(named(ifRounded.decoded.geometries[0], 'position')).to.deep.equal(
        named(model.geometries[0], 'position'),
      );
      expect(ifRounded.errors).to.deep.equal([]);

      const always = await encoded(model, { optimize: true }, slip(STEPS.encodeGeometry, change));
      expect(always).to.deep.include({ isRaw: true, types: [], baked: 0 });
      expect(always.fallbacks.map(({ path, reason }) => `${path} ${reason}`).join()).to.match(
        /^a is stored as it is, [^,]*, [^,]*$/,
      );
    });
  }

  it('notices one wrong bit in a block or in a keyframe', async () => {
    const inBlock = slip(
      STEPS.encodeStatic,
      ({ model }) => (new Int32Array(named(model.geometries[0], 'uv').buffer)[9] ^= 1),
    );
    expect((await encoded(singleShape(ring()), {}, inBlock)).fallbacks[0].reason).to.include('values of uv');
    const inClip = slip(
      STEPS.encodeClips,
      (clips) => clips.size && (clips.get('a')[0].tracks[0].values[4] += 2 ** -22),
    );
    expect((await encoded(animated(ring()), {}, inClip)).fallbacks[0].reason).to.include(
      'clips.0.tracks.0.values',
    );
  });

  it('notices a value that JSON cannot hold, bytes that do not decode, and an encoder that throws', async () => {
    const endless = {
      ...singleShape(ring()),
      materials: [{ type: 'MeshBasicMaterial', values: { opacity: Infinity } }],
    };
    expect((await encoded(endless)).fallbacks[0].reason).to.include('materials.0.values.opacity');
    const cut = (name, output) =>
      name === STEPS.encodeGeometry.name ? { ...output, bytes: output.bytes.slice(0, -9) } : output;
    expect((await encoded(animated(character()), {}, { alter: cut })).fallbacks[0].reason).to.include(
      'did not decode',
    );
    const thrown = slip(STEPS.encodeStatic, () => expect.fail('no room'));
    expect((await encoded(singleShape(ring()), {}, thrown)).fallbacks[0].reason).to.include(
      'encoder failed (no room)',
    );
  });

  it('lets a command whose encoder is broken write a pack that loads rightly, and say what it did', async () => {
    const site = new Site({ 'bundles/a.bundle/scene.gltf': wholeScene() });
    for (const path of ['dist/cli', 'package.json'])
      cpSync(join(ROOT, path), site.path(`broken/${path}`), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), site.path('broken/node_modules'), 'junction');
    for (const name of readdirSync(site.path('broken/dist/cli'), { recursive: true }).filter((path) =>
      path.endsWith('.js'),
    )) {
      const file = site.path(`broken/dist/cli/${name}`);
      writeFileSync(file, readFileSync(file, 'utf8').replace('JSON.stringify(description))', '$&.reverse()'));
    }
    await startCommand(
      site.root,
      ['pack', 'bundles/a.bundle', '--optimize', '--no-cache'],
      /in a safer form: scene.gltf is stored as it is/,
      {
        cli: site.path('broken/dist/cli/main.js'),
      },
    );
    await site.run('index', 'bundles/a.bundle');
    const measure = async () => probe.measure(await lib.load('object!a.bundle/scene.gltf'));
    const loose = await (await site.open()).evaluate(measure);
    expect(await (await site.open({ packed: true })).evaluate(measure)).to.deep.equal(loose);
  });
});

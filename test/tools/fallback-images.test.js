import { expect } from 'chai';
import { namesInCode } from '../../tools/build/app-names.js';
import { Selection } from '../../tools/build/selection.js';
import { BundleFolder } from '../../tools/disk/folder.js';
import { storedEntriesOf } from '../formats/stored/pins.js';
import { photo } from '../support/photo.js';
import { fixture } from '../support/samples.js';
import { Site } from '../support/site.js';
import { SplitSite } from '../support/split-site.js';

const corners = Buffer.from(Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0).buffer);
const withWebp = (source) => ({ source, extensions: { EXT_texture_webp: { source: 0 } } });

/** `both.png` is one texture's fallback, and another's only image. */
const FILES = {
  'model.gltf': JSON.stringify({
    asset: { version: '2.0' },
    extensionsUsed: ['EXT_texture_webp'],
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, material: 0 }] }],
    accessors: [
      { bufferView: 0, componentType: 5126, count: 3, type: 'VEC3', min: [0, 0, 0], max: [1, 1, 0] },
    ],
    bufferViews: [{ buffer: 0, byteLength: 36 }],
    buffers: [{ byteLength: 36, uri: `data:application/octet-stream;base64,${corners.toString('base64')}` }],
    materials: [
      { emissiveTexture: { index: 0 }, occlusionTexture: { index: 1 }, normalTexture: { index: 2 } },
    ],
    textures: [withWebp(1), withWebp(2), { source: 2 }],
    images: ['a.webp', 'fallback.png', 'both.png'].map((uri) => ({ uri })),
  }),
  'a.webp': fixture('quadrants.webp'),
  'fallback.png': photo(160),
  'both.png': photo(8),
};

describe("A glTF's fallback image", () => {
  const MODEL = "load('object!a.bundle/model.gltf');";

  it('is left out of an optimised app, unless the app could ask for it', async () => {
    const keeps = async (code, optimize, settings = {}) => {
      const site = new Site().write(FILES, 'a.bundle').write({ 'three-bundles.json': settings });
      const app = { names: [namesInCode(code, 'app.js')], loosePaths: [] };
      const folders = [new BundleFolder(site.path('a.bundle'))];
      const [{ kept }] = (await Selection.of(folders, app, { unlikely: 'error', optimize })).bundles;
      expect([...kept]).to.include.members(['model.gltf', 'a.webp', 'both.png']);
      return kept.has('fallback.png');
    };
    expect(await keeps(MODEL, true)).to.equal(false);
    expect(await keeps(MODEL, false)).to.equal(true);
    expect(await keeps(MODEL, true, { files: { 'model.gltf': { optimize: false } } })).to.equal(true);
    expect(await keeps(`${MODEL} load('texture!a.bundle/fallback.png')`, true)).to.equal(true);
    expect(await keeps("load('bundle!a.bundle')", true)).to.equal(true);
  });

  it('stays in a build that knows no app, and is not among the downloads of the model', async () => {
    const site = await SplitSite.of(FILES);
    const [{ content }] = storedEntriesOf(site.rootPack);
    const { files } = JSON.parse(/^define\(\[\], (.*)\);/s.exec(Buffer.from(content).toString())[1]);
    expect(files['model.gltf'].refs).to.deep.equal(['a.webp', 'both.png']);
    expect(files['fallback.png'].in).to.have.length(1);
    expect(files['fallback.png'].in).not.to.deep.equal(files['both.png'].in);
  });
});

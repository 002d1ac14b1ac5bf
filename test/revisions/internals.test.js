// All that lib/ and tools/ use of three beyond its documented API. Each title names the file that would break.
import { expect } from 'chai';
import * as newest from 'three';
import * as oldest from 'three-r160';
import * as between from 'three-r172';
import { MAIN } from '../../lib/kinds/material/chunk-edit.js';
import { REVISION } from '../support/revision.js';
import { Site } from '../support/site.js';

for (const three of [oldest, between, newest]) {
  describe(`The internals of three r${three.REVISION}`, () => {
    it('cubic-spline.ts, bezier.ts: a mixer plays the interpolant of createInterpolant, through two methods', () => {
      class Marked extends three.Interpolant {
        interpolate_ = (next, start, time, end) =>
          this.resultBuffer.fill(1000 * next + 100 * start + 10 * time + end, 0, 1);
        copySampleValue_ = (key) => this.resultBuffer.fill(-key, 0, 1);
      }
      const track = new three.NumberKeyframeTrack('.renderOrder', [1, 3], [0, 0]);
      track.createInterpolant = (result) => new Marked(track.times, track.values, 1, result);
      const object = new three.Object3D();
      const mixer = new three.AnimationMixer(object);
      mixer.clipAction(new three.AnimationClip('', 9, [track.clone()])).play();
      expect([2, 4].map((time) => (mixer.setTime(time), object.renderOrder))).to.deep.equal([1123, -1]);
    });

    it('cubic-spline.ts: AnimationUtils knows a cubic track by a flag', () => {
      const track = new three.NumberKeyframeTrack('.renderOrder', [0, 1], [1, 2, 3, 4, 5, 6]);
      track.createInterpolant = Object.assign(() => {}, { isInterpolantFactoryMethodGLTFCubicSpline: true });
      three.AnimationUtils.makeClipAdditive(new three.AnimationClip('', 1, [track]));
      expect([...track.values]).to.deep.equal([1, 0, 3, 4, 3, 6]);
    });

    it('preview.ts: clones share a source, and a compressed texture differs from a plain one by a flag', () => {
      const plain = new three.Texture();
      expect(plain.clone().source).to.equal(plain.source);
      const added = Object.keys(new three.CompressedTexture()).filter((key) => !(key in plain));
      expect(added).to.deep.equal(['isCompressedTexture']);
    });

    it('shader-patch.ts, shadow-shader.ts: the built-in shaders have the chunks and lines that are edited', () => {
      const { depth, standard, distance = three.ShaderLib.distanceRGBA } = three.ShaderLib;
      for (const { vertexShader, fragmentShader } of [depth, distance]) {
        for (const code of [vertexShader, fragmentShader]) expect(code).to.match(MAIN);
        expect(vertexShader).to.match(/#ifdef USE_DISPLACEMENTMAP\s*#include <beginnormal_vertex>/);
        expect(vertexShader).to.match(/<begin_vertex>[^]*<clipping_planes_vertex>[^]*}\s*$/);
        expect(fragmentShader).to.match(/<map_fragment>[^]*<alphatest_fragment>/);
      }
      expect(standard.vertexShader).to.include('<normal_pars_vertex>').and.include('vViewPosition');
      expect(three.ShaderChunk.defaultnormal_vertex).to.include('vec3 transformedNormal');
      expect(three.ShaderChunk.project_vertex).to.include('vec4 mvPosition');
      expect(three.ShaderChunk.worldpos_vertex).to.include('vec4 worldPosition');
    });

    it('to-data.ts: a material keeps the value of a setter under an underscore', () => {
      const material = new three.MeshPhysicalMaterial();
      const hidden = Object.keys(material).filter((key) => key.startsWith('_'));
      expect(hidden).to.include('_alphaTest');
      for (const key of hidden) material[key.slice(1)] = 0.25;
      expect(hidden.filter((key) => material[key] !== 0.25)).to.deep.equal([]);
    });

    it('to-data.ts: a pack leaves out defaults, which are the same as the newest three has', () => {
      const names = Object.keys(oldest).filter((name) =>
        /^(Mesh\w+|Points|LineBasic)Material$|Light$|Camera$|^Group$/.test(name),
      );
      const plain = (value) => JSON.stringify(value?.toArray?.() ?? value);
      const differing = names.flatMap((name) => {
        if (/Cube|Stereo|Array/.test(name)) return [];
        const [here, there] = [new three[name](), new newest[name]()];
        return Object.keys(here)
          .filter((key) => key in there && !/^(uuid|shadow|target|iridescenceThicknessRange)$/.test(key))
          .filter((key) => plain(here[key]) !== plain(there[key]))
          .map((key) => `${name}.${key}`);
      });
      expect(differing).to.deep.equal([]);
    });
  });
}

describe(`The internals of the renderer of three r${REVISION}`, () => {
  it("compile-error.ts: a material's properties hold its program and both its shaders", async () => {
    const page = await new Site().open();
    const found = await page.evaluate(() => {
      const material = new THREE.ShaderMaterial();
      probe.renderer.compile(new THREE.Mesh(new THREE.PlaneGeometry(), material), new THREE.Camera());
      const { program, vertexShader, fragmentShader } =
        probe.renderer.properties.get(material).currentProgram;
      return [program, vertexShader, fragmentShader].map(({ constructor }) => constructor.name);
    });
    expect(found).to.deep.equal(['WebGLProgram', 'WebGLShader', 'WebGLShader']);
  });
});

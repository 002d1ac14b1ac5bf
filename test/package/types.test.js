import { expect } from 'chai';
import { puppet } from '../support/puppet.js';
import { SHIP } from '../support/ship.js';
import { Site } from '../support/site.js';
import { linkPackages, runTool } from './consumer.js';

/** `@ts-expect-error` is itself an error where the next line compiles. */
async function expectToCompile(site, compilerOptions) {
  site.write({
    'tsconfig.json': {
      compilerOptions: {
        strict: true,
        noEmit: true,
        target: 'es2022',
        types: ['three-bundles'],
        ...compilerOptions,
      },
      include: ['*.ts', '*.mts'],
    },
  });
  const { code, output } = await runTool(linkPackages(site).root, 'typescript/bin/tsc');
  expect(code, output).to.equal(0);
}

describe('Types', () => {
  it('load() and the hooks are typed by the prefix', () =>
    expectToCompile(
      new Site({
        'app.mts': `
          import type { Mesh, Texture } from 'three';
          import { createLibrary } from 'three-bundles';
          import { Script } from 'three-bundles/scripts';
          import { useInstance, useResource } from 'three-bundles/react';
          const hull: Texture = useResource('texture!./hull.png');
          const copy: Mesh = useInstance('mesh!./ship.json');
          // @ts-expect-error A mesh is no texture.
          const other: Texture = useInstance('mesh!./ship.json');
          // @ts-expect-error A texture has no copies.
          useInstance('texture!./hull.png');
          const library = createLibrary({ packed: true });
          const ship: Mesh = await library.load('mesh!any/name.json');
          const text: string = await library.load('shader!./a.glsl');
          // @ts-expect-error A mesh is no texture.
          const wrong: Texture = await library.instantiate('mesh!./ship.json');
          class Spin extends Script { update(dt: number) { this.object.rotateY(dt); } }`,
      }),
      { module: 'nodenext' },
    ));

  it('in an AMD project, plugin ids compile, and after `types` a typo does not', async () => {
    const site = new Site({
      'app.ts': `
        import library = require('three-bundles');
        import near = require('mesh!./ship.json');
        import hull = require('texture!a.bundle/hull.png');
        // @ts-expect-error A typo.
        import hul = require('texture!a.bundle/hul.png');
        import all = require('bundle!a.bundle');
        all.RESOURCES.texture['hull.png'].anisotropy = all.RESOURCES.object.cast['puppet.gltf'].animations.length;
        // @ts-expect-error A typo.
        all.RESOURCES.texture['hul.png'];
        // @ts-expect-error It is not animated.
        all.RESOURCES.object['ship.json'];
        library.load('bundle!a.bundle.prwb').then(({ RESOURCES }) => RESOURCES.mesh['ship.json'].geometry);
        near.geometry.computeBoundingBox();
        hull.anisotropy = 4;
        // @ts-expect-error A mesh is no texture.
        near.anisotropy = 4;
        library.load('mesh!a.bundle/ship.json').then((ship) => ship.isMesh);
        library.load('object!./beside.glb', { stream: false });
        const everyCall: library.Library = library;
        // @ts-expect-error A typo.
        library.load('mesh!a.bundle/shp.json');`,
    }).write(
      { ...SHIP, 'mesh/cast/puppet.gltf': puppet(), 'shader/it\'s "*" ${x}.glsl': 'x' },
      'bundles/a.bundle',
    );
    await site.run('types', 'bundles');
    const paths = { 'three-bundles': ['./node_modules/three-bundles/plugins/types/amd.d.ts'] };
    await expectToCompile(site, {
      module: 'amd',
      moduleResolution: 'node10',
      ignoreDeprecations: '6.0',
      skipLibCheck: true,
      paths,
    });
  });

  it('in a Vite app, imports are typed by their prefix, and with the strict types a typo does not compile', async () => {
    const app = (typo) => `
      import ship from 'mesh!a.bundle/ship.json';
      import hull from 'texture!../bundles/a.bundle/texture/hull.png';
      import { library } from 'virtual:three-bundles';
      import threeBundles from 'three-bundles/vite';
      ${typo}
      import shp from 'mesh!a.bundle/shp.json';
      ship.geometry.computeBoundingBox();
      hull.anisotropy = 4;
      // @ts-expect-error A mesh is no texture.
      ship.anisotropy = 4;
      library.setRenderer(undefined);
      threeBundles({ textures: 'ktx2', library: { previews: true } });
      // @ts-expect-error No such format.
      threeBundles({ textures: 'png' });`;
    const options = { module: 'esnext', moduleResolution: 'bundler', skipLibCheck: true };
    const site = new Site({ 'app.ts': app('') }).write(SHIP, 'bundles/a.bundle');
    await expectToCompile(site, { ...options, types: ['three-bundles/vite/client'] });
    const strict = new Site({ 'app.ts': app('// @ts-expect-error A typo.') }).write(SHIP, 'bundles/a.bundle');
    await strict.run('types', 'bundles');
    await expectToCompile(strict, { ...options, types: ['three-bundles/vite/strict'] });
  });
});

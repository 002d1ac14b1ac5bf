import { join } from 'node:path';
import { expect } from 'chai';
import { build } from 'esbuild';
import { createElement, Suspense } from 'react';
import { renderToReadableStream, renderToString } from 'react-dom/server';
import { createLibrary } from '../../dist/esm/index.js';
import { LibraryProvider, useInstance, useResource } from '../../dist/esm/react.js';
import { eventually } from '../support/command.js';
import { QUAD_JSON, SHIP } from '../support/ship.js';
import { ROOT, Site, expectColors } from '../support/site.js';
import { SplitSite, bumpyObj } from '../support/split-site.js';

/* global app, fiber */

const APP = "import './react-app.js';";
const BUILDS = {
  18: { contents: APP, alias: { react: 'react-18', 'react-dom': 'react-dom-18' } },
  19: {
    contents: `${APP} import { Canvas, useFrame } from '@react-three/fiber'; window.fiber = { Canvas, useFrame };`,
  },
};

const scripts = {};
const scriptFor = (version) =>
  (scripts[version] ??= build({
    stdin: { contents: BUILDS[version].contents, resolveDir: join(ROOT, 'test/plugins') },
    alias: BUILDS[version].alias,
    absWorkingDir: ROOT,
    bundle: true,
    format: 'esm',
    write: false,
    logLevel: 'error',
  }).then(({ outputFiles }) => outputFiles[0].contents));

const FILES = {
  ...SHIP,
  'mesh/ship.json': { ...SHIP['mesh/ship.json'], name: 'ship' },
  'mesh/rock.json': { geometry: 'geometry!./rock.json', name: 'rock' },
  'geometry/rock.json': QUAD_JSON,
};

async function open(version) {
  const site = await new Site({ 'app.js': await scriptFor(version) }).bundle('a.bundle', FILES);
  const page = await site.blank();
  await page.evaluate("import('/app.js').then(() => {})");
  await page.evaluate(() => {
    Object.assign(app, { SHIP: 'mesh!a.bundle/ship.json', ROCK: 'mesh!a.bundle/rock.json' });
  });
  const count = (file) => site.server.requested().filter((path) => path.endsWith(file)).length;
  return { page, server: site.server, count };
}

for (const version of Object.keys(BUILDS)) {
  describe(`React ${version}, in StrictMode`, () => {
    it('a list loads side by side, keeps its copies from render to render, and frees what leaves it', async () => {
      const { page, server, count } = await open(version);
      // Neither arrives until both have been asked for.
      const isMesh = (path) => /mesh\/(ship|rock)/.test(path);
      server.intercept = async ({ path }) =>
        void (isMesh(path) && (await eventually(() => count('mesh/rock.json') && count('mesh/ship.json'))));
      const seen = await page.evaluate(async () => {
        const { h, SHIP, ROCK, render, shows, disposed, useInstance, useResource } = app;
        const lists = [];
        const Fleet = ({ of }) => (
          lists.push(useInstance([...of])),
          useResource([...of])
            .map(({ name }) => name)
            .join()
        );
        render(h(Fleet, { of: [SHIP, ROCK] }));
        await shows('ship,rock');
        const first = lists.at(-1);
        render(h(Fleet, { of: [SHIP, ROCK] }));
        const isKept = lists.at(-1) === first;
        render(h(Fleet, { of: [ROCK] }));
        await shows('rock');
        return [isKept, ...first.map(({ geometry }) => disposed.has(geometry))];
      });
      expect(seen).to.deep.equal([true, true, false]);
    });

    it('each component has a live copy of its own, and the last to unmount frees the resource', async () => {
      const { page, count } = await open(version);
      const seen = await page.evaluate(async () => {
        const { h, Copy, Shared, SHIP, render, shows, scene, disposed } = app;
        const [first, second] = [1, 2].map((key) => h(Copy, { key, of: SHIP }));
        const shared = h(Shared, { key: 3, of: SHIP });
        const state = () => [scene.children.length, disposed.has(app.shared.geometry)];
        const seen = { version: parseInt(app.React.version), first: render([first, second, shared]) };
        await shows('ship;ship;ship;');
        const kept = scene.children[1];
        seen.mounted = state();
        seen.shares = kept !== app.shared && kept.geometry === app.shared.geometry;
        render([second]);
        await shows('ship;');
        seen.oneLeft = [...state(), scene.children[0] === kept];
        render();
        await shows('');
        return { ...seen, none: state() };
      });
      expect(seen).to.deep.equal({
        version: Number(version),
        first: 'loading',
        mounted: [2, false],
        shares: true,
        oneLeft: [1, false, true],
        none: [0, true],
      });
      expect(count('mesh/ship.json')).to.equal(1);
    });

    it('a new reference frees the old resource, and a sibling that is hidden meanwhile keeps its copy', async () => {
      const { page } = await open(version);
      const seen = await page.evaluate(async () => {
        const { h, Copy, SHIP, ROCK, render, shows, scene, disposed } = app;
        render(h(Copy, { of: SHIP }), h(Copy, { of: SHIP }));
        await shows('ship;ship;');
        const [kept] = scene.children;
        render(h(Copy, { of: SHIP }), h(Copy, { of: ROCK }));
        await shows('ship;rock;');
        const between = [scene.children.length, scene.children[0] === kept, disposed.has(kept.geometry)];
        render(h(Copy, { of: ROCK }), h(Copy, { of: ROCK }));
        await shows('rock;rock;');
        return [between, scene.children.map(({ name }) => name), disposed.has(kept.geometry)];
      });
      expect(seen).to.deep.equal([[2, true, false], ['rock', 'rock'], true]);
    });

    it('a failure reaches the boundary, and each reset makes one new request', async () => {
      const { page, server, count } = await open(version);
      server.intercept = ({ path, response, count }) =>
        path.endsWith('mesh/ship.json') && count < 3 && response.writeHead(404).end();
      await page.evaluate(async () => {
        app.render(app.h(app.Copy, { of: app.SHIP }));
        await app.shows('NOT_FOUND');
        await app.pause(250);
      });
      expect(count('mesh/ship.json')).to.equal(1);
      await page.evaluate(async () => {
        app.reset();
        await app.until(() => document.querySelector('main').textContent === 'loading');
        await app.shows('NOT_FOUND');
        await app.pause(300);
      });
      expect(count('mesh/ship.json')).to.equal(2);
      await page.evaluate(() => (app.reset(), app.shows('ship;')));
    });

    it('a render that never commits lets go, but not while it waits for a slower load', async () => {
      const { page, server, count } = await open(version);
      let arrive;
      const arrival = new Promise((resolve) => (arrive = resolve));
      server.intercept = ({ path }) => path.endsWith('mesh/rock.json') && arrival;
      const early = await page.evaluate(async () => {
        const { h, useResource, SHIP, ROCK, render, until, elapse, disposed } = app;
        const Both = () => {
          app.ship = useResource(SHIP);
          app.rock = useResource(ROCK);
          throw new Promise(() => {});
        };
        render(h(Both));
        await until(() => app.ship);
        await elapse();
        return disposed.has(app.ship.geometry);
      });
      expect(early).to.equal(false);
      arrive();
      await page.evaluate(() => app.until(() => app.rock));
      await page.evaluate(() =>
        app.until(async () => {
          await app.elapse();
          return [app.ship, app.rock].every((mesh) => app.disposed.has(mesh?.geometry));
        }),
      );
      expect(count('mesh/ship.json')).to.equal(1);
    });
  });
}

describe('React', () => {
  it("the hooks' holds and the app's own leave each other alone", async () => {
    const { page } = await open(19);
    const seen = await page.evaluate(async () => {
      const { h, Copy, SHIP, render, shows, elapse, library, disposed } = app;
      render(h(Copy, { of: SHIP }));
      await shows('ship;');
      await elapse();
      const unloaded = library.unload(SHIP);
      const mine = await library.instantiate(SHIP);
      const isSame = mine.geometry === app.scene.children[0].geometry;
      render();
      await shows('');
      const afterUnmount = disposed.has(mine.geometry);
      library.release(mine);
      return { unloaded, isSame, afterUnmount, afterRelease: disposed.has(mine.geometry) };
    });
    expect(seen).to.deep.equal({ unloaded: false, isSame: true, afterUnmount: false, afterRelease: true });
  });

  it('a failure in a tree that takes many tasks to render still reaches the boundary', async () => {
    const { page, server } = await open(19);
    server.intercept = ({ path, response }) =>
      path.endsWith('mesh/ship.json') && response.writeHead(404).end();
    await page.evaluate(() => {
      const { h, Copy, SHIP, React } = app;
      // As in Safari.
      window.requestIdleCallback = undefined;
      const Slow = () => {
        for (const start = performance.now(); performance.now() - start < 4;);
      };
      const Tree = () => {
        const [isOn, turnOn] = React.useState(false);
        React.useEffect(() => React.startTransition(() => turnOn(true)), []);
        return (
          isOn && [
            h(app.Boundary, { key: 'a' }, h(Copy, { of: SHIP })),
            [1, 2, 3, 4].map((key) => h(Slow, { key })),
          ]
        );
      };
      app.render(h(Tree));
      return app.shows('NOT_FOUND');
    });
  });

  it('a hidden Activity lets go, and has a live copy when it is shown again', async () => {
    const { page } = await open(19);
    const seen = await page.evaluate(async () => {
      const { h, React, Copy, Shared, SHIP, render, shows, until, scene, disposed } = app;
      const seen = [];
      for (const other of [h(Shared, { of: SHIP }), 'ship;']) {
        const turn = (mode) => render(h(React.Activity, { mode }, h(Copy, { of: SHIP })), other);
        turn('visible');
        await shows('ship;ship;');
        turn('hidden');
        await until(() => scene.children.length === 0);
        turn('visible');
        await shows('ship;ship;');
        seen.push(scene.children.map(({ geometry }) => disposed.has(geometry)).join());
      }
      return seen;
    });
    expect(seen).to.deep.equal(['false', 'false']);
  });

  it('React Three Fiber draws two copies, and goes on drawing one when the other unmounts', async () => {
    const { page } = await open(19);
    const { both, one, geometries } = await page.evaluate(async () => {
      const { h, React, useInstance, SHIP, render, until, pause } = app;
      let state;
      const Ship = ({ x }) => h('primitive', { object: useInstance(SHIP), position: [x, 0, 0] });
      const camera = { left: -2, right: 2, top: 1, bottom: -1, manual: true };
      const canvas = {
        orthographic: true,
        flat: true,
        camera,
        frameloop: 'never',
        style: { width: 64, height: 64 },
      };
      const draw = async (...places) => {
        const ships = h(
          React.Suspense,
          {},
          places.map((x) => h(Ship, { key: x, x })),
        );
        render(
          h(fiber.Canvas, { ...canvas, onCreated: (made) => (state = made) }, h(React.StrictMode, {}, ships)),
        );
        await until(() => state?.scene.children.length === places.length);
        await pause(50);
        state.camera.updateProjectionMatrix();
        state.gl.render(state.scene, state.camera);
        probe.own = state.gl;
        return [probe.pixel(0.25, 0.5), probe.pixel(0.75, 0.5)];
      };
      const [both, one] = [await draw(-1, 1), await draw(1)];
      const geometries = [state.gl.info.memory.geometries];
      await draw();
      return { both, one, geometries: [...geometries, state.gl.info.memory.geometries] };
    });
    const [red, black] = [
      [255, 0, 0],
      [0, 0, 0],
    ];
    expectColors(both, [red, red]);
    expectColors(one, [black, red]);
    expect(geometries).to.deep.equal([1, 0]);
  });

  it('a canvas that draws on demand streams a model, and draws its detail when that arrives', async () => {
    const site = await SplitSite.of({ 'a.obj': bumpyObj(1, 'a', 30), 'a.mtl': 'newmtl a' }, ['--stream']);
    const page = await site.write({ 'app.js': await scriptFor(19) }).blank();
    const options = { ...site.options, baseUrl: '/out', stream: { pixelError: 0 } };
    await page.evaluate((given) => void (window.options = given), options);
    await page.evaluate("import('/app.js').then(() => {})");
    const [first, last] = await page.evaluate(async () => {
      const { h, useInstance, useStreaming, render, until } = app;
      const drawn = [];
      function Model() {
        fiber.useFrame(useStreaming());
        const onAfterRender = (_renderer, _scene, _camera, { index }) => drawn.push(index.count / 3);
        return h('primitive', { object: useInstance('mesh!a.bundle/a.obj'), onAfterRender });
      }
      render(h(fiber.Canvas, { frameloop: 'demand', style: { width: 64, height: 64 } }, h(Model)));
      await until(() => drawn.at(-1) > drawn[0]);
      return [drawn[0], drawn.at(-1)];
    });
    expect(last)
      .to.equal(2 * 29 * 29)
      .and.be.above(first);
  });

  it('a server sends the fallback, and requests nothing', async () => {
    const site = await new Site().bundle('a.bundle', FILES);
    const { origin, requests } = await site.serve();
    for (const baseUrl of ['bundles', `${origin}/bundles`]) {
      for (const hook of [useResource, useInstance]) {
        const Ship = () => hook('mesh!a.bundle/ship.json').name;
        const page = createElement(
          LibraryProvider,
          { library: createLibrary({ baseUrl }) },
          createElement(Suspense, { fallback: createElement('progress') }, createElement(Ship)),
        );
        expect(renderToString(page)).to.include('<progress>');
        const stream = await renderToReadableStream(page, { onError() {} });
        expect(await new Response(stream).text()).to.include('<progress>');
      }
    }
    await fetch(`${origin}/last`);
    expect(requests.map(({ path }) => path)).to.deep.equal(['/last']);
  });

  it('a hook with no provider says what is missing', () => {
    const Ship = () => useResource('mesh!a.bundle/ship.json').name;
    expect(() => renderToString(createElement(Ship))).to.throw('<LibraryProvider');
  });
});

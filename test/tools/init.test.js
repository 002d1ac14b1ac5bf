import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { build } from 'esbuild';
import { eventually, snapshot, startServe } from '../support/command.js';
import { CORPUS, describeWithCorpus } from '../support/corpus.js';
import { QUAD_OBJ } from '../support/ship.js';
import { Site, expectColors } from '../support/site.js';

const edit = (site, path, pattern, text) =>
  site.write({ [path]: readFileSync(site.path(path), 'utf8').replace(pattern, text) });
const nameModel = (site, path) => edit(site, 'app/app.js', /object![^']+/, `object!hello.bundle/${path}`);

async function newApp() {
  const site = new Site();
  await site.run('init', 'app');
  return site;
}

/** The colours in the middle of the next frame, and at the middle of its left edge. */
const drawn = (page) =>
  page.evaluate(async () => {
    await new Promise(requestAnimationFrame);
    const canvas = document.querySelector('canvas');
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
    copy.drawImage(canvas, 0, 0);
    return [canvas.width / 2, 0].map((x) => [...copy.getImageData(x, canvas.height / 2, 1, 1).data]);
  });

const CLEAR = [0, 0, 0, 0];

describe('three-bundles init', () => {
  it('overwrites nothing', async () => {
    const site = new Site({ 'app.js': 'mine' });
    expect((await site.cli('init')).code).to.equal(1);
    expect(Object.keys(snapshot(site.root))).to.deep.equal(['app.js']);
  });

  for (const template of ['vite', 'react']) {
    it(`the ${template} app declares what it imports, and brings a whole package that needs no build`, async () => {
      const site = new Site();
      await site.run('init', '--template', template);
      const read = (path) => readFileSync(site.path(path), 'utf8');
      const { dependencies, devDependencies } = JSON.parse(read('package.json'));
      await build({
        entryPoints: [/src="(.*?)"/.exec(read('index.html'))[1], 'vite.config.js'].map((path) =>
          site.path(path),
        ),
        external: [...Object.keys({ ...dependencies, ...devDependencies }), 'virtual:*', 'object!*'],
        ...{ bundle: true, format: 'esm', outdir: 'unused', write: false },
      });

      expect(read(template === 'react' ? 'app.jsx' : 'app.js')).to.match(
        /library\.update\(|useFrame\(useStreaming\(/,
      );

      execFileSync('tar', ['-xzf', dependencies['three-bundles'].replace('file:', '')], { cwd: site.root });
      const { scripts, exports, bin } = JSON.parse(read('package/package.json'));
      const targets = JSON.stringify([exports, bin]).match(/(?<=:")[^"*]+(?=")/g);
      expect(targets).to.include('./dist/esm/react.js');
      expect(targets.filter((path) => !existsSync(site.path(`package/${path}`)))).to.deep.equal([]);
      expect(scripts).to.deep.equal({});
    });
  }

  it('its app shows progress and then the crate, from a sub-path of a static host, where it asks for nothing but its files', async () => {
    const server = await (await newApp()).serve();
    let arrive;
    const arrival = new Promise((resolve) => (arrive = resolve));
    server.intercept = ({ path }) => path.endsWith('crate.jpg') && arrival;
    const page = await new Site().blank(`${server.origin}/app/index.html`);
    await page.waitForFunction(() => document.querySelector('progress').value > 0);
    expect(await page.evaluate(() => document.querySelector('progress').value)).to.be.below(1);
    arrive();
    await page.waitForSelector('progress', { state: 'hidden' });
    const [middle, edge] = await drawn(page);
    expect([middle[3], edge]).to.deep.equal([255, CLEAR]);
    const updated = await page.evaluate(
      () =>
        new Promise((resolve) => {
          requirejs('three-bundles').update = (renderer, scene, camera) =>
            resolve([renderer.isWebGLRenderer, scene.isScene, camera.isCamera]);
        }),
    );
    expect(updated, 'its frames ask for detail').to.deep.equal([true, true, true]);
    const others = server.requests.filter(
      ({ method, path }) => method !== 'GET' || !path.startsWith('/app/'),
    );
    expect(others).to.deep.equal([]);
  });

  it('under serve its app shows an error, reloads on a save, frames a far model, and orbits it', async () => {
    const site = (await newApp()).write(
      {
        'far.obj': `mtllib far.mtl\nusemtl m\n${QUAD_OBJ.replace(/^v (\S+) (\S+) 0/gm, 'v $1000 $2000 90000')}`,
        'far.mtl': 'newmtl m\nKd 0 0 0\nKs 0 0 0\nKe 0 1 0',
      },
      'app/bundles/hello.bundle/exports',
    );
    nameModel(site, 'exports/fa.obj');
    const page = await site.blank(await startServe(site.root, ['app']));
    await page.setViewportSize({ width: 100, height: 300 });
    await page.getByRole('alert').getByText('Did you mean').waitFor();
    nameModel(site, 'exports/far.obj');
    await page.waitForSelector('canvas');
    expectColors(await drawn(page), [[0, 255, 0, 255], CLEAR]);

    // The back of the square is not drawn.
    await page.mouse.move(50, 150);
    await page.mouse.down();
    await page.mouse.move(200, 150);
    await page.mouse.up();
    await eventually(async () => (await drawn(page))[0][3] === 0);

    edit(site, 'app/index.html', /<title>[^<]*/, '<title>Saved');
    await page.waitForFunction(() => document.title === 'Saved' && document.querySelector('canvas'));
    edit(site, 'app/app.js', /$/, 'window.isSaved = true;');
    await page.waitForFunction(() => window.isSaved);
  });
});

describeWithCorpus('The app that init writes', () => {
  it('makes a character walk', async () => {
    const site = (await newApp()).copy(join(CORPUS, 'characters'), 'app/bundles/hello.bundle/cast');
    nameModel(site, 'cast/Knight.glb');
    edit(site, 'app/app.js', 'const mixer =', 'const mixer = window.mixer =');
    const page = await site.blank(await startServe(site.root, ['app']));
    await page.waitForFunction(() => window.mixer?.time > 0);
    const running = await page.evaluate(() =>
      window.mixer
        .getRoot()
        .animations.filter((clip) => window.mixer.existingAction(clip)?.isRunning())
        .map(({ name }) => name),
    );
    expect(running).to.deep.equal(['Walking_A']);
  });
});

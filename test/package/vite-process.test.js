import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { dracoSquare } from '../support/encoders.js';
import { FBX_WITH_CAMERA } from '../support/fbx.js';
import { RED, solid } from '../support/png.js';
import { collada, fixture } from '../support/samples.js';
import { Site } from '../support/site.js';
import { linkPackages } from './consumer.js';

/** Runs `script` in a project whose app imports a file of each format that needs a decoder, and gives what it prints. */
async function inViteProcess(script) {
  const files = {
    ...(await dracoSquare()),
    'a.dae': collada(),
    'a.fbx': FBX_WITH_CAMERA,
    'a.ktx2': fixture('etc1s.ktx2'),
    'a.png': solid(RED, 4),
    'a.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"/>',
  };
  const site = new Site({
    'package.json': { type: 'module' },
    'index.html': '<script type="module" src="./app.js"></script>',
    'app.js': "import all from 'bundle!a.bundle'; console.log(all);",
    'plain.js': 'console.log(1);',
    'run.js': `import { readFileSync } from 'node:fs';
      import threeBundles from 'three-bundles/vite';
      const { build, createServer } = await import(${JSON.stringify(import.meta.resolve('vite'))});
      const config = (plugins, input) =>
        ({ plugins, logLevel: 'silent', build: { minify: false, rollupOptions: { input, external: ['three'] } } });
      ${script}`,
  }).write(files, 'bundles/a.bundle');
  const { stdout } = await promisify(execFile)(process.execPath, ['run.js'], {
    cwd: linkPackages(site).root,
  });
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

describe("In Vite's process, the plugin", () => {
  it('reads every format for a build and for a report, and sets no global', async () => {
    const { added, report } = await inViteProcess(`
      // What Vite and three set by themselves is not ours.
      await import('three');
      await build(config([], 'plain.js'));
      const before = new Set(Reflect.ownKeys(globalThis));
      await build(config([threeBundles()]));
      const server = await createServer({ ...config([threeBundles()]), server: { host: '127.0.0.1', port: 0 } });
      await server.listen();
      const ask = async (path) => (await fetch(server.resolvedUrls.local[0] + '__three-bundles/' + path)).json();
      const [{ url }] = await ask('api/bundles');
      const report = await ask('api/report?bundle=' + encodeURIComponent(url));
      await server.close();
      // Node keeps the state of its own fetch under symbols.
      const added = Reflect.ownKeys(globalThis).filter((key) => !before.has(key) && !/undici/.test(String(key)));
      console.log(JSON.stringify({ added: added.map(String), report }));`);
    expect(added).to.deep.equal([]);
    expect(report.findings.filter(({ severity }) => severity === 'error')).to.deep.equal([]);
    const measured = report.files.filter(({ triangles, width }) => triangles > 0 || width > 0);
    expect(measured.map(({ path }) => path)).to.have.members([
      'draco.gltf',
      'a.dae',
      'a.fbx',
      'a.ktx2',
      'a.png',
      'a.svg',
    ]);
  });

  it("changes none of the library's built code", async () => {
    const { seen, changed } = await inViteProcess(`
      const [seen, changed] = [[], []];
      const witness = {
        name: 'witness',
        transform(code, id) {
          if (!isOurs(id)) return;
          seen.push(id);
          if (code !== readFileSync(id, 'utf8')) changed.push(id);
        },
      };
      const isOurs = (id) => /^[^\\0]*\\/dist\\/esm\\/.*\\.js$/.test(id);
      // The witness would not see what is done to a finished chunk.
      const watched = ({ renderChunk, ...plugin }) => ({
        ...plugin,
        async renderChunk(code, chunk) {
          const result = await renderChunk?.call(this, code, chunk);
          if (result && chunk.moduleIds.every(isOurs)) changed.push(chunk.name);
          return result;
        },
      });
      await build(config([threeBundles().map(watched), witness]));
      console.log(JSON.stringify({ seen, changed }));`);
    expect(seen.join()).to.match(/chunks\/core-/);
    expect(changed).to.deep.equal([]);
  });
});

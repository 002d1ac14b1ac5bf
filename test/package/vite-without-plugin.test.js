import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { startCommand } from '../support/command.js';
import { dracoSquare } from '../support/encoders.js';
import { ROOT, Site } from '../support/site.js';

describe("Vite's development server, with no plugin", () => {
  it('finds the Draco decoder, though it has moved our code into its cache', async () => {
    const site = new Site({
      'package.json': { type: 'module' },
      'index.html': '<link rel="icon" href="data:,"><script type="module" src="/app.js"></script>',
      'app.js': `import { createLibrary } from 'three-bundles';
        window.result = await createLibrary().load('geometry!/draco.gltf').then(({ index }) => index.count, String);`,
    }).write(await dracoSquare(), 'public');
    // A copy, as npm installs it. Vite leaves a linked package where it is.
    for (const path of ['package.json', 'dist/esm'])
      cpSync(join(ROOT, path), site.path(`node_modules/three-bundles/${path}`), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules/three'), site.path('node_modules/three'), 'junction');
    const [origin] = await startCommand(site.root, ['--host', '127.0.0.1'], /http:\/\/127\.0\.0\.1:\d+/, {
      cli: join(ROOT, 'node_modules/vite/bin/vite.js'),
      env: { NO_COLOR: '1' },
    });
    const page = await site.blank(origin);
    const result = await (await page.waitForFunction(() => window.result)).jsonValue();
    expect(result, String(result)).to.equal(6);
    expect(
      await page.evaluate(() =>
        performance
          .getEntriesByType('resource')
          .map(({ name }) => name)
          .join(),
      ),
    ).to.include('/.vite/deps/');
  });
});

import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { Terminal } from '../../tools/system/terminal.js';
import { snapshot } from '../support/command.js';
import { ALL_GREEN, COMMON, SHIP } from '../support/ship.js';
import { Site, expectColors } from '../support/site.js';

const COMMANDS = ['init', 'index', 'check', 'inspect', 'serve', 'pack', 'unpack', 'build', 'types'];

const PANELLED = {
  ...SHIP,
  'material/hull.json': { type: 'MeshBasicMaterial', map: 'texture!common.bundle/panels.png' },
};

describe('Every command', () => {
  it('has --help with an example', async () => {
    const site = new Site();
    for (const command of COMMANDS)
      expect(await site.run(command, '--help')).to.match(
        new RegExp(`Examples?:\\n  three-bundles ${command} `),
      );
  });

  it('names a path that is not there, with no stack trace', async () => {
    const site = new Site();
    for (const command of COMMANDS.slice(1)) {
      const { code, stderr } = await site.cli(command, 'nowhere');
      expect(code, command).to.equal(1);
      expect(stderr, command).to.match(/^error: .*nowhere.*\n$/);
    }
  });

  it('shows a progress bar only on a terminal, and prints no control character from a name', async () => {
    const outputs = await Promise.all(
      [true, false].map(async (isTTY) => {
        let text = '';
        const stream = { isTTY, write: (more) => (text += more) };
        const terminal = new Terminal({ stdout: stream, stderr: stream });
        const step = terminal.progress('work');
        await sleep(300);
        step(1, 2);
        terminal.print('a\x1b[2Jb');
        return text;
      }),
    );
    expect(outputs[0]).to.include(`${'█'.repeat(12)}${'░'.repeat(12)} 1/2 work`);
    expect(outputs[1]).to.equal('a\\u001b[2Jb\n');
  });

  it('shows no more progress of work that has failed', async () => {
    let text = '';
    const stream = { isTTY: true, write: (more) => (text += more) };
    const terminal = new Terminal({ stdout: stream, stderr: stream });
    terminal.progress('work')(1, 2);
    terminal.fail('It broke.');
    await sleep(550);
    expect(text).to.equal('It broke.\n');
  });
});

describe('three-bundles build', () => {
  it('writes hashed packs with compressed copies, the same each time, and a config that loads them', async () => {
    const site = new Site()
      .write(PANELLED, "source/it's <script>.bundle")
      .write(COMMON, 'source/common.bundle');
    await site.run('build', 'source', '--out', 'one');
    await site.run('build', 'source', '--out', 'two');
    expect(snapshot(site.path('one'))).to.deep.equal(snapshot(site.path('two')));
    const { bundles } = JSON.parse(readFileSync(site.path('one/bundles.json')));
    expect(bundles['common.bundle']).to.match(/^\.\/common\.bundle\.[\da-f]{12}\.prwb$/);
    const [pack, br, gz] = ['', '.br', '.gz'].map((ending) =>
      readFileSync(site.path(`one/${bundles['common.bundle']}${ending}`)),
    );
    expect([brotliDecompressSync(br), gunzipSync(gz)]).to.deep.equal([pack, pack]);

    const page = await site.open();
    await page.addScriptTag({ url: '/one/bundles.js' });
    expectColors(
      await page.evaluate(async () => probe.draw(await probe.require("mesh!it's <script>.bundle/ship.json"))),
      ALL_GREEN,
    );
    expect(site.server.requested('/one/')).to.have.length(3);
  });

  it('its packs answer for every spelling of their folders', async () => {
    const site = new Site()
      .write(
        {
          ...SHIP,
          'material/hull.json': { type: 'MeshBasicMaterial', map: 'texture!../../common.bundle/panels.png' },
        },
        'source/levels/a.bundle',
      )
      .write(COMMON, 'source/levels/common.bundle');
    await site.run('build', 'source');
    const page = await site.open();
    await page.addScriptTag({ url: '/build/bundles.js' });
    expectColors(
      await page.evaluate(async () => probe.draw(await lib.load('mesh!levels/a.bundle/ship.json'))),
      ALL_GREEN,
    );
    expect(site.server.requested()).to.deep.equal([]);
  });

  it('refuses two bundles of one name, for a site too', async () => {
    const site = new Site({ 'app/index.html': '', 'app/1/a.bundle/a.txt': '1', 'app/2/a.bundle/a.txt': '2' });
    for (const flags of [[], ['--site']])
      expect((await site.cli('build', 'app', ...flags)).stderr).to.include('Two bundles are called a.bundle');
  });

  it('stops on a check error', async () => {
    const site = new Site().write(PANELLED, 'a.bundle');
    const { code, stdout } = await site.cli('build', 'a.bundle');
    expect([code, existsSync(site.path('build'))]).to.deep.equal([1, false]);
    expect(stdout).to.include('a.bundle/material/hull.json:1: error NOT_FOUND');
  });
});

import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, readFileSync, readdirSync, symlinkSync, truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { startCommand } from '../support/command.js';
import { CLI, Site } from '../support/site.js';

const execute = (cwd, [program, ...args]) =>
  new Promise((resolve) =>
    execFile(program, args, { cwd }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, output: stdout + stderr }),
    ),
  );

describe('Arguments in a natural order', () => {
  it('serve takes its folder before or after a list of origins, and names it', async () => {
    const site = new Site({ 'app/a.txt': 'inner', 'a.txt': 'outer' });
    const origins = ['http://localhost:5173/', 'http://localhost:3000'];
    for (const args of [
      ['--cors', ...origins, 'app'],
      ['app', '--cors', ...origins],
    ]) {
      const [, folder, url] = await startCommand(
        site.root,
        ['serve', '-p', '0', ...args],
        /Serving (.*) at (.*)\n/,
      );
      expect(folder).to.match(/app$/);
      for (const { origin } of origins.map((one) => new URL(one))) {
        const response = await fetch(`${url}a.txt`, { headers: { origin } });
        expect([await response.text(), response.headers.get('access-control-allow-origin')]).to.deep.equal([
          'inner',
          origin,
        ]);
      }
    }
    expect((await site.cli('serve', '--cors', 'app')).stderr).to.include('An origin is like');
  });

  it('check and build take their bundles before or after the external ones', async () => {
    const children = ['mesh!x.bundle/a.obj', 'mesh!y.bundle/a.obj'];
    const site = new Site({ 'bundles/a.bundle/object/o.json': { children } });
    for (const line of [
      'check --external x.bundle y.bundle bundles',
      'check bundles --external x.bundle y.bundle',
      'build --external x.bundle --external y.bundle bundles/a.bundle --out site --raw',
    ])
      expect(await site.run(...line.split(' ')), line).to.include('0 errors');
    expect((await site.cli('check', '--external', 'x.bundle', 'bundels')).stderr).to.include(
      'bundels does not exist',
    );
  });
});

describe('Links', () => {
  it('commands follow them to bundles, folders and files, and not round in circles', async () => {
    const site = new Site({ 'art/a.bundle/a.txt': 'a', 'shared/b.txt': 'b', 'bundles/readme': '' });
    const links = {
      'bundles/a.bundle': 'art/a.bundle',
      'bundles/loop': 'bundles',
      'art/a.bundle/in': 'shared',
      'art/a.bundle/c.txt': 'shared/b.txt',
    };
    for (const [link, target] of Object.entries(links)) symlinkSync(site.path(target), site.path(link));
    await site.run('pack', 'bundles');
    await site.run('unpack', 'bundles/a.bundle.prwb', 'out');
    expect(readdirSync(site.path('out'), { recursive: true })).to.have.members([
      'a.txt',
      'c.txt',
      'in',
      'in/b.txt',
      'index.js',
    ]);
  });
});

describe('Limits', () => {
  const REPORT_MEMORY =
    'data:text/javascript,process.on("exit",()=>console.log("peak",process.resourceUsage().maxRSS))';
  async function expectLimit(site, args, name) {
    const { code, output } = await execute(site.root, [
      process.execPath,
      '--import',
      REPORT_MEMORY,
      CLI,
      ...args,
    ]);
    expect(code, output).to.equal(1);
    expect(output).to.include('LIMIT').and.include(name);
    expect(Number(/peak (\d+)/.exec(output)[1]), 'kB of memory').to.be.below(400_000);
  }

  it('a file of 1 GiB and a byte is refused unread', async () => {
    const site = new Site({ 'a.bundle/huge.bin': '' });
    truncateSync(site.path('a.bundle/huge.bin'), 2 ** 30 + 1);
    for (const command of ['pack', 'check', 'inspect', 'build'])
      await expectLimit(site, [command, 'a.bundle'], 'a.bundle/huge.bin');
    expect(readdirSync(site.root)).to.deep.equal(['a.bundle']);
  });

  it('a gzipped pack that unpacks past the limit is refused without being unpacked', async () => {
    const site = new Site({ 'a.bundle/a.txt': 'a' });
    await site.run('pack', '--gzip', 'a.bundle');
    const zeros = Array(129).fill(gzipSync(Buffer.alloc(2 ** 24)));
    site.write({ 'big.prwb': Buffer.concat([readFileSync(site.path('a.bundle.prwb')), ...zeros]) });
    for (const command of ['check', 'unpack']) await expectLimit(site, [command, 'big.prwb'], 'big');
  });
});

describe('Odd folders and ends', () => {
  it('a folder that cannot be read is skipped with a warning, in a bundle or beside it', async function () {
    if (process.platform !== 'linux') this.skip();
    const site = new Site({ 'a.bundle/a.txt': 'a', 'a.bundle/lost+found/x': '', 'locked/x': '' });
    for (const folder of ['a.bundle/lost+found', 'locked']) chmodSync(site.path(folder), 0);
    // Root reads everything, unless it gives that up.
    const asUser = process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : [];
    const { code, output } = await execute(site.root, [
      ...asUser,
      process.execPath,
      CLI,
      'build',
      '.',
      '--raw',
    ]);
    for (const folder of ['a.bundle/lost+found', 'locked']) chmodSync(site.path(folder), 0o700);
    expect(code, output).to.equal(0);
    expect(output.match(/[\w+]+(?= cannot be read)/g)).to.deep.equal(['locked', 'lost+found']);
  });

  it('--out inside the bundle is refused, through a link too', async () => {
    const site = new Site({ 'a.bundle/a.txt': 'a' });
    symlinkSync(site.path('a.bundle'), site.path('alias'));
    for (const [command, out] of [
      ['pack', 'a.bundle/a.bin'],
      ['build', 'alias/new/site'],
      ['types', 'alias/a.d.ts'],
    ])
      expect((await site.cli(command, 'a.bundle', '--out', out)).stderr).to.include(
        '--out is inside a.bundle',
      );
    expect(readdirSync(site.path('a.bundle'))).to.deep.equal(['a.txt']);
  });

  /** Runs a command that gets Ctrl-C right after it calls this function of `fs`. Gives the signal that ended it. */
  async function interruptAfter(name, args, options) {
    const preload = `import fs from 'node:fs';
      import { syncBuiltinESMExports } from 'node:module';
      const original = fs.${name};
      fs.${name} = (...args) => (original(...args), process.kill(process.pid, 'SIGINT'));
      syncBuiltinESMExports();`;
    const url = `data:text/javascript,${encodeURIComponent(preload)}`;
    return (await once(spawn(process.execPath, ['--import', url, CLI, ...args], options), 'exit'))[1];
  }

  it('Ctrl-C during a write ends the command, and leaves no temporary file', async () => {
    const site = new Site({ 'a.bundle/a.txt': 'a' });
    expect(await interruptAfter('writeFileSync', ['pack', '--raw', '.'], { cwd: site.root })).to.equal(
      'SIGINT',
    );
    expect(readdirSync(site.root)).to.have.members(['a.bundle', 'a.bundle.prwb']);
  });

  it('Ctrl-C while a site is checked leaves no copy of its files', async () => {
    const page = '<script>require(["bundle!a.bundle"]);</script>';
    const site = new Site({ 'app/a.bundle/shader/a.glsl': 'float a;', 'app/index.html': page });
    const temporary = site.path('tmp');
    mkdirSync(temporary);
    const options = { cwd: site.root, env: { ...process.env, TMPDIR: temporary, TEMP: temporary } };
    expect(await interruptAfter('cpSync', ['build', 'app', '--site', '--raw'], options)).to.equal('SIGINT');
    expect(readdirSync(temporary)).to.deep.equal([]);
  });

  it('a line break in a name forges no line', async () => {
    const site = new Site({ 'a.bundle/x\nNo problems found.\u2028.txt': 'x' });
    for (const args of [
      ['check'],
      ['inspect'],
      ['index', '--check'],
      ['inspect', 'no\nNo problems found.'],
    ]) {
      const { stdout, stderr } = await site.cli(args[0], 'a.bundle', ...args.slice(1));
      expect(stdout + stderr).to.not.match(/^No problems|\u2028/m);
    }
    expect(await site.run('check', 'a.bundle')).to.include('x\\nNo problems found.\\u2028.txt');
  });
});

import { readFileSync, symlinkSync } from 'node:fs';
import { get } from 'node:http';
import { expect } from 'chai';
import { eventually, startCommand, startServe } from '../support/command.js';
import { SHIP } from '../support/ship.js';
import { Site } from '../support/site.js';

const FOLDER = 'bundles/a.bundle';

/** Sends the path as it is, where `fetch` would tidy it. */
const statusOf = (origin, path, headers) =>
  new Promise((resolve) =>
    get(origin, { path, headers }, (response) => resolve(response.resume().statusCode)),
  );

describe('three-bundles serve', () => {
  it('serves nothing outside its root, nothing hidden, and no other host name', async () => {
    const site = new Site({
      'secret.txt': 'x',
      'www-private/a.txt': 'x',
      'www/a.txt': 'x',
      'www/.env': 'x',
      'www/.git/config': 'x',
    });
    symlinkSync(site.path('secret.txt'), site.path('www/link.txt'));
    const origin = await startServe(site.root, ['www']);
    expect(await statusOf(origin, '/a.txt')).to.equal(200);
    const paths = [
      '/../secret.txt',
      '/%2e%2e/secret.txt',
      '/..%2fsecret.txt',
      '/..%5csecret.txt',
      '/..%2fwww-private/a.txt',
      '/link.txt',
      '/.env',
      '/.git/config',
      '/a.txt%00',
      '/%',
      '/__three-bundles/amd/..%2f..%2fpackage.json',
    ];
    for (const path of paths) expect(await statusOf(origin, path), path).to.equal(404);
    expect(await statusOf(origin, '/a.txt', { Host: 'other.example' })).to.equal(403);
  });

  it('tells nothing of a link to a file that is outside or hidden, and leaves the index on disk whole', async () => {
    const site = new Site({
      'out/secret.txt': 'x',
      'www/.env': 'x',
      'www/open.txt': 'x',
      'www/a.bundle/a.txt': 'a',
    });
    const links = {
      'leak-file.txt': 'out/secret.txt',
      'leak-folder': 'out',
      'leak-env.txt': 'www/.env',
      'fine.txt': 'www/open.txt',
    };
    for (const [link, target] of Object.entries(links))
      symlinkSync(site.path(target), site.path(`www/a.bundle/${link}`));
    symlinkSync(site.path('www/a.bundle/index.js'), site.path('www/alias.js'));
    await site.run('index', 'www');
    const origin = await startServe(site.root, ['www']);
    const text = async (path) => (await fetch(origin + path)).text();
    const api = (name) => `/__three-bundles/api/${name}?bundle=/a.bundle/`;
    await eventually(async () => !JSON.parse(await text(api('optimized'))).step);
    for (const path of ['/a.bundle/index.js', '/alias.js', api('report'), api('optimized')])
      expect(await text(path), path)
        .to.include('fine.txt')
        .and.not.include('leak');
    expect(await statusOf(origin, '/a.bundle/leak-env.txt')).to.equal(404);
    await site.run('index', '--check', 'www');
  });

  it('serves a page as a page, under either extension', async () => {
    const origin = await startServe(new Site({ 'a.html': '', 'a.htm': '' }).root);
    for (const name of ['a.html', 'a.htm'])
      expect((await fetch(`${origin}/${name}`)).headers.get('content-type'), name).to.match(/^text\/html/);
  });

  it('honours PORT, and says when that is taken', async () => {
    const site = new Site();
    const { port } = new URL(await startServe(site.root));
    const [message] = await startCommand(site.root, ['serve'], /error.*\n/, { env: { PORT: port } });
    expect(message).to.include(`Port ${port} is in use`);
  });

  it('keeps indexes fresh, for a new bundle too', async () => {
    const site = new Site().write(SHIP, FOLDER);
    const origin = await startServe(site.root);
    await site.run('index', '--check', FOLDER);
    site.write({ [`${FOLDER}/x.glsl`]: 'x', 'b.bundle/y.glsl': 'y' });
    await eventually(async () =>
      (await (await fetch(`${origin}/b.bundle/index.js`)).text()).includes('y.glsl'),
    );
    await eventually(() => readFileSync(site.path(`${FOLDER}/index.js`), 'utf8').includes('x.glsl'));
  });

  it('announces each save, of an index too, but not the index that it writes itself', async () => {
    const site = new Site().write(SHIP, FOLDER);
    const { body } = await fetch(`${await startServe(site.root)}/__three-bundles/events`);
    const reader = body.pipeThrough(new TextDecoderStream()).getReader();
    let events = '';
    const save = async (name, content) => {
      site.write({ [name]: content }, FOLDER);
      while (!events.includes(name)) events += (await reader.read()).value;
    };
    await save('x.glsl', 'x');
    await save('y.glsl', 'y');
    expect(events.match(/\w+\.\w+(?=")/g)).to.deep.equal(['x.glsl', 'y.glsl']);
    await save('index.js', 'define([], { "bundle": ["b.bundle"] });');
    await reader.cancel();
  });
});

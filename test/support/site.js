import { execFile } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { afterTest } from './cleanup.js';
import { PACKAGE, PACKAGE_MOUNTS } from './revision.js';
import { startServer } from './server.js';
import { borrowPage } from './tabs.js';
import { runTool } from './tools.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const CLI = join(PACKAGE, 'dist/cli/main.js');

/** The configuration that the README shows first, with this server's addresses. */
export const CONFIG = {
  baseUrl: '/app',
  packages: [{ name: 'three-bundles', location: '/dist/amd' }],
  paths: { three: '/dist/amd/three' },
};

/** A temporary web root that lasts for one test: `bundles/` has its bundles, and `app/` its modules. */
export class Site {
  /** `files` maps paths to text, bytes, or objects to write as JSON. */
  constructor(files = {}) {
    this.root = mkdtempSync(join(tmpdir(), 'three-bundles-'));
    afterTest(() => rmSync(this.root, { recursive: true, force: true }));
    this.write(files);
  }

  path(path) {
    return join(this.root, path);
  }

  write(files, folder = '') {
    for (const [path, content] of Object.entries(files)) {
      const file = join(this.root, folder, path);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(
        file,
        typeof content === 'string' || ArrayBuffer.isView(content) ? content : JSON.stringify(content),
      );
    }
    return this;
  }

  /** Copies a folder in, and makes the copy writable. */
  copy(source, path) {
    cpSync(source, this.path(path), { recursive: true });
    for (const inner of ['', ...readdirSync(this.path(path), { recursive: true })])
      chmodSync(join(this.path(path), inner), 0o755);
    return this;
  }

  /** Runs the built command in the site's root. */
  cli(...args) {
    return new Promise((resolve) => {
      execFile(
        process.execPath,
        [CLI, ...args],
        { cwd: this.root, maxBuffer: 2 ** 26 },
        (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }),
      );
    });
  }

  /** Like `cli`, for a command that must succeed. Gives its output. */
  async run(...args) {
    const { code, stdout, stderr } = await this.cli(...args);
    expect(code, stdout + stderr).to.equal(0);
    return stdout;
  }

  /** Writes `bundles/<name>/` and indexes it. With `pack`, a list of flags, packs it too. */
  async bundle(name, files = {}, { pack } = {}) {
    this.write(files, `bundles/${name}`);
    const commands = [['index'], ...(pack ? [['pack', ...pack]] : [])];
    for (const [command, ...flags] of commands) {
      const { code, output } = await runTool(this.root, [command, `bundles/${name}`, ...flags]);
      expect(code, output).to.equal(0);
    }
    return this;
  }

  /** Serves the site, with the built package at /dist/. */
  async serve() {
    const scripts =
      '<script src="/node_modules/requirejs/require.js"></script><script src="/support/probe.js"></script>';
    this.write({ 'blank.html': `<!doctype html><meta charset="utf-8">${scripts}` });
    const mounts = {
      ...PACKAGE_MOUNTS,
      '/support/': join(ROOT, 'test/support'),
      '/': this.root,
    };
    const server = await startServer(mounts);
    afterTest(server.close);
    return (this.server = server);
  }

  /** A page with RequireJS and `probe`, and nothing configured, or `url` in a new context. An uncaught error fails the test. */
  async blank(url) {
    const { origin } = url ? {} : (this.server ?? (await this.serve()));
    const page = await borrowPage({ fresh: url !== undefined });
    await page.goto(url ?? `${origin}/blank.html`);
    return page;
  }

  /** A page with the package activated. It has the globals `lib`, `THREE`, `probe` and `warnings`. */
  async open(options = {}, config = {}) {
    return this.activate(await this.blank(), options, config);
  }

  async activate(page, options = {}, config = {}) {
    await page.evaluate(
      async (configuration) => {
        requirejs.config(configuration);
        [window.lib, window.THREE] = await probe.require('three-bundles', 'three');
        window.warnings = [];
        lib.on('warning', ({ code, ref, message }) => window.warnings.push({ code, ref, message }));
      },
      {
        ...CONFIG,
        ...config,
        paths: { ...CONFIG.paths, ...config.paths },
        threeBundles: { baseUrl: '../bundles', ...options },
      },
    );
    return page;
  }
}

/** Each way in which a bundle can be served, for a test that must hold for all: `site.bundle(…, form)`, `site.open(form.options)`. */
export const FORMS = [
  { title: 'from a folder', options: {} },
  { title: 'from a pack', options: { packed: true }, pack: [] },
];

/** `FORMS`, and the packs that flags give. */
export const ALL_FORMS = [
  ...FORMS,
  { title: 'from a raw pack', options: { packed: true }, pack: ['--raw'] },
  { title: 'from a quantised, gzipped pack', options: { packed: true }, pack: ['--quantize', '--gzip'] },
];

/** Asserts that drawn colours are the expected ones, give or take a little in each channel. */
export function expectColors(drawn, expected, tolerance = 3) {
  const close = [drawn].flat(2).every((value, at) => Math.abs(value - expected.flat()[at]) <= tolerance);
  expect(
    close && drawn.flat().length === expected.flat().length,
    `drew ${JSON.stringify(drawn)}, expected ${JSON.stringify(expected)}`,
  ).to.equal(true);
}

/** What `probe.draw` gives for the `quadrants` image: the clear quarter shows the blue behind it. */
export const DRAWN_QUADRANTS = [
  [255, 0, 0],
  [0, 255, 0],
  [128, 128, 128],
  [0, 0, 255],
];

import { readFileSync, readdirSync } from 'node:fs';
import { expect } from 'chai';
import { storedEntriesOf } from '../formats/stored/pins.js';
import { seededRandom } from './faults.js';
import { photo } from './photo.js';
import { Site } from './site.js';
import { runTool } from './tools.js';

/** A rough square from -1 to 1, of about 25 kB in a pack. Its material and its MTL file are both called `name`. */
export function bumpyObj(seed, name, side = 60) {
  const random = seededRandom(seed + 1);
  const lines = [`mtllib ${name}.mtl`, `usemtl ${name}`];
  for (let at = 0; at < side * side; at++) {
    const [u, v] = [at % side, Math.floor(at / side)].map((step) => step / (side - 1));
    lines.push(`v ${2 * u - 1} ${2 * v - 1} ${random() / 50}`, `vt ${u} ${v}`);
    const corners = [at + 1, at + 2, at + side + 2, at + side + 1];
    if (u < 1 && v < 1) lines.push(`f ${corners.map((corner) => `${corner}/${corner}`).join(' ')}`);
  }
  return lines.join('\n');
}

/** Three models, each of them a piece. `a` and `b` share an image. */
export const SQUARES = {
  ...Object.fromEntries(['a', 'b', 'c'].map((name, at) => [`${name}.obj`, bumpyObj(at, name)])),
  ...Object.fromEntries(
    ['a', 'b', 'c'].map((name) => [
      `${name}.mtl`,
      `newmtl ${name}\nmap_Kd ${name === 'c' ? 'c' : 'both'}.png`,
    ]),
  ),
  'both.png': photo(128),
  'c.png': photo(96),
};

/** A site with `a.bundle` built into `out/`, on a host that lets nothing be cached. */
export class SplitSite extends Site {
  static async of(files, flags = ['--split']) {
    return new SplitSite().write(files, 'bundles/a.bundle').build(flags);
  }

  async build(flags) {
    const { code, output } = await runTool(this.root, ['build', 'bundles', '--out', 'out', ...flags]);
    expect(code, output).to.equal(0);
    return Object.assign(this, { output });
  }

  get options() {
    return { baseUrl: '../out', ...JSON.parse(readFileSync(this.path('out/bundles.json'), 'utf8')) };
  }

  /** A first visit, in a browser context of its own. */
  async visit(options) {
    const { origin } = this.server ?? (await this.serve());
    return this.activate(await this.blank(`${origin}/blank.html`), { ...this.options, ...options });
  }

  async revisit(page, options) {
    await page.reload();
    return this.activate(page, { ...this.options, ...options });
  }

  /** The name of the piece that has this entry. */
  pieceOf(id) {
    return readdirSync(this.path('out/pieces')).find(
      (name) => name.endsWith('.prwb') && storedEntriesOf(this.piece(name)).some((entry) => entry.id === id),
    );
  }

  get rootPack() {
    return readFileSync(this.path(`out/${this.options.bundles['a.bundle']}`));
  }

  piece(name) {
    return readFileSync(this.path(`out/pieces/${name}`));
  }

  /** The names of the pieces that have been asked for, once for each request. */
  fetched() {
    return this.server.requested('/out/pieces/');
  }

  /** The models and images in them. */
  fetchedIds() {
    const entries = this.fetched().flatMap((name) => storedEntriesOf(this.piece(name)));
    return entries.map(({ id }) => id).filter((id) => /^[^.].*\.(obj|glb|gltf|png)$/.test(id));
  }
}

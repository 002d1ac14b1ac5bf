import { expect } from 'chai';
import { atOnce } from '../../lib/base/pacing.js';
import { textPieces } from '../../lib/formats/text-pieces.js';
import { decodeText } from '../../lib/formats/text.js';
import { GRID_FILES, grid } from '../support/grids.js';
import { expectFault } from '../support/model-data.js';
import { SAVED_AS } from '../support/samples.js';
import { parseObj, parsePly, parseStl } from '../support/parse-model.js';

const MESH = grid(100);
const PARSERS = { obj: parseObj, ply: parsePly, stl: parseStl };

function cornersOf({ geometries }, name) {
  return geometries.flatMap(({ attributes, index }) => {
    const { array } = attributes.find((one) => one.name === name);
    return index ? [...index].flatMap((at) => [...array.subarray(at * 3, at * 3 + 3)]) : [...array];
  });
}

describe('A file that is read in many slices', () => {
  for (const [name, write] of Object.entries(GRID_FILES)) {
    it(`has every triangle of ${name}, with normals`, () => {
      const model = PARSERS[name.slice(-3)](Buffer.from(write(MESH)));
      const expected = MESH.faces.flat().flatMap((at) => MESH.points[at]);
      expect(cornersOf(model, 'position').join() === expected.join()).to.equal(true);
      expect(cornersOf(model, 'normal').every((value, at) => at % 3 < 2 || value > 0.3)).to.equal(true);
    });
  }

  it('is the same text however it was saved', () => {
    const text = `${'a line\n\n'.repeat(20_000)}café\n`;
    const forms = [...Object.values(SAVED_AS).map((save) => save(text)), Buffer.from(text, 'latin1')];
    for (const bytes of forms) {
      const pieces = atOnce(textPieces(bytes));
      expect(pieces.length).to.be.above(1);
      expect(pieces.join('') === decodeText(bytes)).to.equal(true);
    }
  });

  it('keeps a continued line whole', () => {
    const model = parseObj(Buffer.from(`v 0 0 0\nv 1 0 0\nv 0 1 0\n${'f 1 \\\n2 \\ \n3\n'.repeat(30_000)}`));
    expect(model.geometries[0].index.length).to.equal(90_000);
  });

  it('names the line of a late fault', () => {
    const rows = MESH.points.length + MESH.faces.length;
    const obj = `${GRID_FILES['parts.obj'](MESH)}f 1 2 99999`;
    expect(parseObj(Buffer.from(obj)).warnings[0][1]).to.include(`line ${rows + 2}:`);
    const ply = GRID_FILES['text.ply'](MESH).replace(/\n(.*\n)$/, ' 3\n$1');
    expectFault(() => parsePly(Buffer.from(ply.replace(/\n$/, '\n7\n'))), new RegExp(`line ${rows + 8} `));
  });

  it('may be one long strip', () => {
    const strip = Array.from({ length: 30_000 }, (_, at) => at % 3);
    const header =
      'ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n';
    const strips = 'element tristrips 2\nproperty list int int vertex_indices\nend_header\n';
    const model = parsePly(
      Buffer.from(`${header}${strips}0 0 0\n1 0 0\n0 1 0\n30000 ${strip.join(' ')}\n3 2 1 0\n`),
    );
    const { index } = model.geometries[0];
    expect(index.length).to.equal(29_999 * 3);
    expect([...index.slice(-3)]).to.deep.equal([2, 1, 0]);
  });
});

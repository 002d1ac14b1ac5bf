import { expect } from 'chai';
import { atOnce } from '../../lib/base/pacing.js';
import { textPieces } from '../../lib/formats/text-pieces.js';
import { parseJson } from '../../lib/formats/json.js';
import { parseMtl } from '../../lib/formats/obj/mtl.js';
import { decodeText } from '../../lib/formats/text.js';
import { decodeXml } from '../../lib/formats/xml-text.js';
import { expectFault } from '../support/model-data.js';
import { SAVED_AS, SQUARE_OBJ, SQUARE_PLY, SQUARE_STL, bytesOf } from '../support/samples.js';
import { parseObj, parsePly, parseStl } from '../support/parse-model.js';

const SAMPLES = [
  [parseObj, SQUARE_OBJ],
  [parseMtl, 'newmtl décor\nKd 1 0.5 0\nmap_Kd -s 2 2 forêt noire.png\n'],
  [parsePly, SQUARE_PLY],
  [parseStl, SQUARE_STL],
  [(bytes) => parseJson(decodeText(bytes), 8), '{\n// a comment\n"name": "décor",\n"color": 0xff0000,\n}\n'],
];

/** A parser's result without its warnings of an encoding. */
function unwarned(result) {
  for (const part of result instanceof Map ? result.values() : [result])
    if (part.warnings?.every(([code]) => code === 'TEXT_ENCODING')) delete part.warnings;
  return result;
}

describe('A text file', () => {
  for (const [form, save] of Object.entries(SAVED_AS)) {
    it(`reads the same as OBJ, MTL, PLY, STL and JSON with ${form}`, async () => {
      for (const [parse, text] of SAMPLES)
        expect(unwarned(await parse(save(text))), text).to.deep.equal(await parse(bytesOf(text)));
    });
  }

  it('is read in the encoding that its XML declaration names', () => {
    expect(decodeXml(bytesOf('<?xml version="1.0" encoding="windows-1251"?>', [0xe4, 0xe0]))).to.match(
      />да$/,
    );
  });

  it('loses one letter to one stray byte, with one warning however large it is', () => {
    const line = bytesOf('o décor 椅子 ', [0xe9], '\n');
    const bytes = bytesOf(line, '# padding\n'.repeat(8000), line);
    for (const read of [decodeText, decodeXml, (...given) => atOnce(textPieces(...given)).join('')]) {
      const warnings = [];
      const text = read(bytes, (...warning) => warnings.push(warning.join(' ')));
      expect(text.match(/^o.*/gm)).to.deep.equal(Array(2).fill('o décor 椅子 é'));
      expect(warnings).to.have.length(1);
      expect(warnings[0]).to.match(/^TEXT_ENCODING .*"o décor 椅子 .".*Save it as UTF-8/);
    }
  });

  it('is refused in UTF-32, with the encoding to use', () => {
    expectFault(() => decodeText(bytesOf(Uint32Array.of(0xfeff, 118, 32, 49))), /Save it as UTF-8/);
  });
});

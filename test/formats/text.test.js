import { expect } from 'chai';
import { parseJson } from '../../lib/formats/json.js';
import { parseMtl } from '../../lib/formats/obj/mtl.js';
import { parseObj } from '../../lib/formats/obj/obj.js';
import { parsePly } from '../../lib/formats/ply/ply.js';
import { decodeText } from '../../lib/formats/text.js';
import { decodeXml } from '../../lib/formats/xml-text.js';
import { parseStl } from '../../lib/formats/stl.js';
import { expectFault } from '../support/model-data.js';
import { SAVED_AS, SQUARE_OBJ, SQUARE_PLY, SQUARE_STL, bytesOf } from '../support/samples.js';

const SAMPLES = [
  [parseObj, SQUARE_OBJ],
  [parseMtl, 'newmtl décor\nKd 1 0.5 0\nmap_Kd -s 2 2 forêt noire.png\n'],
  [parsePly, SQUARE_PLY],
  [parseStl, SQUARE_STL],
  [(bytes) => parseJson(decodeText(bytes), 8), '{\n// a comment\n"name": "décor",\n"color": 0xff0000,\n}\n'],
];

describe('A text file', () => {
  for (const [form, save] of Object.entries(SAVED_AS)) {
    it(`reads the same as OBJ, MTL, PLY, STL and JSON with ${form}`, async () => {
      for (const [parse, text] of SAMPLES)
        expect(await parse(save(text)), text).to.deep.equal(await parse(bytesOf(text)));
    });
  }

  it('is read in the encoding that its XML declaration names', () => {
    expect(decodeXml(bytesOf('<?xml version="1.0" encoding="windows-1251"?>', [0xe4, 0xe0]))).to.match(
      />да$/,
    );
  });

  it('is refused in UTF-32, with the encoding to use', () => {
    expectFault(() => decodeText(bytesOf(Uint32Array.of(0xfeff, 118, 32, 49))), /Save it as UTF-8/);
  });
});

import { expect } from 'chai';
import { parseLegacyModel } from '../../lib/formats/legacy/legacy-model.js';
import { expectFault, expectFilled, valuesOf } from '../support/model-data.js';
import { SQUARE, legacySquare } from '../support/samples.js';

const parse = (fields) => parseLegacyModel(legacySquare(fields));

describe('JSON model format 3', () => {
  it('has faces with every combination of the eight bits', () => {
    for (let bits = 0; bits < 256; bits++) {
      const corners = bits & 1 ? [0, 1, 2, 3] : [0, 1, 2];
      const ones = corners.map(() => 1);
      // What follows the vertices, from bit 1 to bit 7. UVs come once for each of the two layers.
      const extras = [[1], [0, 0], [...ones, ...ones], [0], ones, [0], ones];
      const face = [bits, ...corners, ...extras.filter((_, at) => bits & (2 << at)).flat()];
      const model = parse({
        faces: [...face, ...face],
        uvs: [
          [0.25, 0.25, 0.5, 0.5],
          [0.75, 0.75, 1, 1],
        ],
        normals: [1, 0, 0, 0, 1, 0],
        colors: [0xff0000, 0x0000ff],
      });
      const pick = (faceBit, none, ofFace, ofCorner) =>
        bits & (faceBit * 2) ? ofCorner : bits & faceBit ? ofFace : none;
      expectFilled(model, bits & 1 ? 8 : 4);
      expect(
        {
          material: model.geometries[0].groups[0][2],
          uvs: [valuesOf(model, 'uv')[0], valuesOf(model, 'uv1')[0]],
          normal: valuesOf(model, 'normal').slice(0, 3),
          color: valuesOf(model, 'color')?.slice(0, 3),
        },
        `bits ${bits}`,
      ).to.deep.equal({
        material: bits & 2 ? 1 : 0,
        uvs: pick(4, [0, 0], [0.25, 0.75], [0.5, 1]),
        normal: pick(16, [0, 0, 1], [1, 0, 0], [0, 1, 0]),
        color: pick(64, undefined, [1, 0, 0], [0, 0, 1]),
      });
    }
  });

  it('has v running downwards until format 3.1', () => {
    const firstV = (fields) => valuesOf(parse(fields), 'uv')[1];
    expect(firstV({ metadata: { formatVersion: 3 } })).to.equal(1);
    expect(firstV({ metadata: undefined, version: 2 })).to.equal(1);
    expect(firstV({ metadata: { formatVersion: 3.1 } })).to.equal(0);
    expect(firstV({ metadata: { version: 3, type: 'Geometry' } })).to.equal(0);
  });

  it('divides vertices and morph targets by its scale', () => {
    const model = parse({
      scale: 2,
      morphTargets: [{ name: 'big', vertices: SQUARE.map((value) => value * 4) }],
    });
    expectFilled(model, 1);
    expect([...model.morphTargets[0].positions.slice(0, 3)]).to.deep.equal([-2, -2, 0]);
  });

  it('has two skin influences for each vertex, unless it says otherwise', () => {
    const two = parse({ skinIndices: [1, 2, 0, 0, 0, 0, 0, 0], skinWeights: [0.75, 0.25, 1, 0, 1, 0, 1, 0] });
    expect(valuesOf(two, 'skinIndex').slice(0, 4)).to.deep.equal([1, 2, 0, 0]);
    expect(valuesOf(two, 'skinWeight').slice(0, 8)).to.deep.equal([0.75, 0.25, 0, 0, 1, 0, 0, 0]);
    const one = parse({ influencesPerVertex: 1, skinIndices: [3, 2, 1, 0], skinWeights: [1, 1, 1, 1] });
    expect(valuesOf(one, 'skinIndex').slice(0, 8)).to.deep.equal([3, 0, 0, 0, 2, 0, 0, 0]);
  });

  it('has materials with a shading, an opacity and maps', () => {
    const fields = { shading: 'Phong', colorDiffuse: [1, 0, 0], transparency: 0.5, doubleSided: true };
    const maps = { mapDiffuse: 'a.png', mapDiffuseRepeat: [2, 3], mapDiffuseWrap: ['mirror', 'repeat'] };
    const [material] = parse({ materials: [{ ...fields, ...maps }] }).materials;
    expect(material.type).to.equal('MeshPhongMaterial');
    expect(material.values).to.deep.include({ color: [1, 0, 0], opacity: 0.5, transparent: true, side: 2 });
    expect(material.maps.map).to.deep.equal({ path: 'a.png', settings: { repeat: [2, 3], wrapS: 1002 } });
  });

  it('scales its normal map by mapNormalFactor', () => {
    const [{ values }] = parse({ materials: [{ mapNormal: 'a.png', mapNormalFactor: 0.5 }] }).materials;
    expect(values.normalScale).to.deep.equal([0.5, 0.5]);
  });

  it('names the colours and normals of morphs, which it leaves out', () => {
    expect(parse({ morphColors: [], morphNormals: [] }).warnings).to.equal(undefined);
    for (const field of ['morphColors', 'morphNormals'])
      expect(parse({ [field]: [{ name: 'a' }] }).warnings).to.deep.equal([
        ['LEFT_OUT', `has "${field}", which are left out.`],
      ]);
  });

  it('lays light and occlusion maps on its second UV layer, where it has one', () => {
    const materials = [{ mapLight: 'a.png', mapAO: 'b.png' }];
    const { maps } = parse({
      materials,
      uvs: [
        [0, 0],
        [1, 1],
      ],
      faces: [0, 0, 1, 2],
    }).materials[0];
    expect([maps.lightMap.settings.channel, maps.aoMap.settings.channel]).to.deep.equal([1, 1]);
    expect(parse({ materials }).materials[0].maps.lightMap.settings).to.deep.equal({});
  });

  it("is read inside format 4's Geometry, and is points without faces", () => {
    expectFilled(
      parseLegacyModel({ type: 'Geometry', data: { vertices: SQUARE, faces: [1, 0, 1, 2, 3] } }),
      4,
    );
    expect(parse({ faces: [] }).nodes[0].type).to.equal('Points');
  });

  it('fails on lists that do not fit each other', () => {
    expectFault(() => parse({ faces: [0, 0, 1] }), /ends in the middle of a face/);
    expectFault(() => parse({ faces: [0, 0, 1, 4] }), /1 face with a vertex that is missing/);
    expectFault(() => parse({ vertices: [] }), /with a vertex that is missing/);
    expectFault(() => parse({ vertices: SQUARE.slice(1) }), /11 numbers/);
    expectFault(() => parse({ vertices: ['a'] }), /"vertices", which takes a list of numbers/);
    expectFault(
      () => parse({ morphTargets: [{ vertices: [0, 0, 0] }] }),
      /1 vertices in morph target 0, and 4/,
    );
  });
});

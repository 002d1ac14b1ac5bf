import { expect } from 'chai';
import { parseMtl } from '../../lib/formats/obj/mtl.js';
import { LINEAR_HALF, expectFault } from '../support/model-data.js';
import { bytesOf } from '../support/samples.js';

const material = (...lines) => parseMtl(bytesOf(['newmtl m', ...lines].join('\n'))).get('m');

describe('An MTL file', () => {
  it('has sRGB colours, of which one number is a grey', () => {
    const { type, values } = material('Kd 1 0.5 0', 'Ks 1', 'Ke spectral sun.rfl', 'Ns 96,5');
    expect(type).to.equal('MeshPhongMaterial');
    expect(values.color[1]).to.be.closeTo(LINEAR_HALF, 1e-4);
    expect(values).to.deep.include({ specular: [1, 1, 1], emissive: undefined, shininess: 96.5 });
  });

  it('has no highlight under illumination models 0 and 1', () => {
    expect(material('Ks 1 1 1', 'illum 1').values.specular).to.deep.equal([0, 0, 0]);
  });

  it('takes its opacity from d, else from Tr', () => {
    const opacity = (...lines) => material(...lines).values.opacity;
    expect([
      opacity('d 0.25'),
      opacity('Tr 0.75'),
      opacity('d -halo 0.25'),
      opacity('d 0.25', 'Tr 0.25'),
    ]).to.deep.equal(Array(4).fill(0.25));
    expect([opacity('Tr 1'), opacity('Tr 0'), opacity('d 1', 'Tr 0.5')]).to.deep.equal(
      Array(3).fill(undefined),
    );
    expect(material('d 0.25').values.transparent).to.equal(true);
  });

  it("takes a map's options on either side of a name with spaces", () => {
    for (const line of [
      'bump -bm 0.5 old wall.png',
      'map_Bump old wall.png -bm 0.5',
      'bump -BM 0,5 "old wall.png"',
    ]) {
      const { values, maps } = material(line);
      expect([maps.bumpMap.path, values.bumpScale], line).to.deep.equal(['old wall.png', 0.5]);
    }
  });

  it('scales, offsets and clamps a map', () => {
    expect(material('map_Kd -s 2 3 1 -o 0.5 -clamp on -blendu off 1.png').maps.map).to.deep.equal({
      path: '1.png',
      settings: { repeat: [2, 3], offset: [0.5, 0], wrapS: 1001, wrapT: 1001 },
    });
  });

  it('means a normal map by a bump map whose name says so', () => {
    const { values, maps } = material('map_Bump -bm 2 tex\\wall_Normal.png');
    expect(maps).to.have.keys('normalMap');
    expect(values.normalScale).to.deep.equal([2, 2]);
    expect(material('bump normals\\wall.png').maps).to.have.keys('bumpMap');
  });

  it("means the colour map's alpha by naming it again under map_d", () => {
    expect(material('map_Kd a.png', 'map_d a.png').maps).to.have.keys('map');
    expect(material('map_Kd a.png', 'map_d a.png').values.transparent).to.equal(true);
    expect(material('map_Kd a.png', 'map_d b.png').maps).to.have.keys('map', 'alphaMap');
  });

  it('never blacks out a map with its colour', () => {
    expect(material('Kd 0 0 0', 'map_Kd a.png', 'map_Ke b.png').values).to.deep.include({
      color: [1, 1, 1],
      emissive: [1, 1, 1],
    });
  });

  it('gives a standard material for the PBR statements', () => {
    const { type, values } = material('Pr 0.25', 'map_Pm metal.png');
    expect([type, values.roughness, values.metalness]).to.deep.equal(['MeshStandardMaterial', 0.25, 1]);
  });

  it('may be empty, or leave a statement without its value', () => {
    expect(parseMtl(bytesOf('# Material Count: 0')).size).to.equal(0);
    expect(material('map_Kd', 'Kd', 'bump -bm 1').maps).to.deep.equal({});
  });

  it('fails with the line of a wrong number, or with what it holds instead', () => {
    expectFault(() => material('Kd red'), /line 2: "red" is not a number/);
    expectFault(() => parseMtl(bytesOf('Access denied')), /not an MTL file.*Access denied/);
  });
});

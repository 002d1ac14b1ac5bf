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

  it('names each statement that would show and is left out or guessed, and no other', () => {
    const told = (...lines) => (material(...lines).warnings ?? []).map((one) => `${one[0]} ${one[1]}`);
    for (const [lines, warning] of [
      [['Kd red'], /^LEFT_OUT has a Kd that is not plain numbers/],
      [['map_Ns a.png'], /^LEFT_OUT has map_Ns/],
      [['map_Ka ao.png', 'map_Kd a.png'], /^LEFT_OUT has map_Ka/],
      [['Pr 1', 'map_Ks a.png'], /^LEFT_OUT has map_Ks/],
      [['map_d -imfchan m a.png'], /^LEFT_OUT .*-imfchan/],
      [['illum 4', 'Tf 1 0 0'], /^LEFT_OUT has Tf/],
      [['Tr 1'], /^GUESSED .*opaque/],
      [['Kd 0', 'map_Kd a.png'], /^GUESSED has a black Kd/],
      [['bump a_normal.png'], /^GUESSED .*normal map/],
    ]) {
      expect(told(...lines), lines[0]).to.have.length(1);
      expect(told(...lines)[0]).to.match(warning);
    }
    expect(told('Ka 1', 'Ni 1.5', 'Tf 1', 'illum 4', 'map_Ka .\\A.png', 'map_Kd a.png')).to.deep.equal([]);
  });

  it('knows its colour map under map_d however the path is spelt', () =>
    expect(material('map_Kd tex/a.png', 'map_d .\\Tex\\a.png').maps).to.have.keys('map'));

  it("is read as Blender reads it under each of Blender's first lines", () => {
    for (const writer of ['Blender3D', 'Blender', 'Blender 4.2.0 Alpha']) {
      const read = (...lines) =>
        parseMtl(bytesOf([`# ${writer} MTL File: 'a'`, 'newmtl m', ...lines].join('\n'))).get('m');
      const plain = read('Kd 0.2', 'Ke 2 0 0', 'Ks 0.5', 'Ns 250', 'Ka 1', 'illum 2', 'map_Bump -bm 2 a.png');
      expect(plain.type).to.equal('MeshPhongMaterial');
      expect(plain.maps).to.have.keys('normalMap');
      expect(plain.values).to.deep.include({ color: [0.2, 0.2, 0.2], emissive: [2, 0, 0], shininess: 30 });
      expect(plain.values.specular[0]).to.be.closeTo(0.04, 1e-6);
      expect(read('Kd 0.8', 'map_Kd a.png').values.color).to.deep.equal([1, 1, 1]);
      expect(read('Ka 0.75', 'Ns 250', 'illum 3').values).to.include({ metalness: 0.75, roughness: 0.5 });
      expect(read('map_Ns r.png', 'refl m.png').maps).to.have.keys('roughnessMap', 'metalnessMap');
      expect(read('Pc 2', 'Tf 1', 'Ni 1.3').values).to.include({ clearcoat: 0.5, transmission: 1, ior: 1.3 });
    }
  });

  it('fails with what it holds when that is no material', () => {
    expectFault(() => parseMtl(bytesOf('Access denied')), /not an MTL file.*Access denied/);
  });
});

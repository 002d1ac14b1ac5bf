import { expect } from 'chai';
import { SKINNED } from '../support/collada.js';
import { SQUARE_SHAPE, allOver, expectNear, expectShape, openBundle, openLoose } from '../support/loading.js';
import { GREEN, RED, quadrants, solid } from '../support/png.js';
import { PLACED_SHAPE, SAVED_AS, SQUARE, VERTEX_INPUT, collada, colladaSource } from '../support/samples.js';
import { DRAWN_QUADRANTS, FORMS, expectColors } from '../support/site.js';

const primitive = (name, content) =>
  `<${name} material="surface" count="1">${VERTEX_INPUT}${content}</${name}>`;
const TEXTURE = '<texture texture="sampler" texcoord="UV"/>';
const SAMPLER = `<newparam sid="surface"><surface type="2D"><init_from>picture</init_from></surface></newparam>
<newparam sid="sampler"><sampler2D><source>surface</source></sampler2D></newparam>`;

const textured = (path, fields) =>
  collada({
    libraries: `<library_images><image id="picture"><init_from>${path}</init_from></image></library_images>`,
    parameters: SAMPLER,
    shading: `<diffuse>${TEXTURE}</diffuse><transparent opaque="A_ONE">${TEXTURE}</transparent>`,
    ...fields,
  });

const numbered = (list) => Object.fromEntries(list.map((content, at) => [`${at}.dae`, content]));

async function expectRedSquares(list) {
  const page = await openLoose(numbered(list));
  for (const at of list.keys()) {
    expectShape(await page.measure(`mesh!${at}.dae`), SQUARE_SHAPE, `file ${at}`);
    expectColors(await page.draw(`mesh!${at}.dae`), allOver(RED));
  }
}

const cornerAtHalfTime = (root) => {
  const mixer = new THREE.AnimationMixer(root);
  mixer.clipAction(root.animations[0]).play();
  mixer.update(0.5);
  root.updateMatrixWorld(true);
  return new THREE.Box3().setFromObject(root, true).min.toArray();
};

describe('A Collada model', () => {
  for (const form of FORMS) {
    it(`draws its image upright, in its colours and with its transparency, ${form.title}`, async () => {
      const models = numbered([
        textured('my%20maps/a&amp;b.png'),
        textured('\n  file://./my maps/a&amp;b.png\n'),
        textured('<ref>my maps/a&amp;b.png</ref>', {
          parameters:
            '<newparam sid="sampler"><sampler2D><instance_image url="#picture"/></sampler2D></newparam>',
        }),
        textured('my maps/a&amp;b.png', { parameters: '' }).replaceAll(
          'texture="sampler"',
          'texture="picture"',
        ),
        textured('my maps/a&amp;b.png', {
          parameters: '<newparam sid="sampler"><sampler2D><source>picture</source></sampler2D></newparam>',
        }),
        textured('my maps/a&amp;b.png').replace('<diffuse>', `<ambient>${TEXTURE}</ambient><diffuse>`),
      ]);
      const page = await openBundle({ ...models, 'my maps/a&b.png': quadrants() }, form);
      for (const name of Object.keys(models))
        for (const kind of ['object', 'mesh'])
          expectColors(await page.draw(`${kind}!${name}`), DRAWN_QUADRANTS);
      expect(await page.warnings()).to.deep.equal([]);
    });

    it(`is Y-up and in metres, alike from object!, mesh! and geometry!, ${form.title}`, async () => {
      const nodes = `<node><translate>100 200 300</translate><scale>100 100 100</scale>${PLACED_SHAPE}</node>`;
      const page = await openBundle(
        {
          'z.dae': collada({ asset: '<unit meter="0,01"/><up_axis> Z_UP </up_axis>', nodes }),
          'x.dae': collada({ asset: '<unit meter="0.01"/><up_axis>X_UP</up_axis>', nodes }),
        },
        form,
      );
      for (const kind of ['object', 'mesh', 'geometry']) {
        expectShape(await page.measure(`${kind}!z.dae`), { area: 4, min: [0, 3, -3], max: [2, 3, -1] }, kind);
        expectShape(await page.measure(`${kind}!x.dae`), { area: 4, min: [-3, 0, 3], max: [-1, 2, 3] }, kind);
      }
    });
  }

  it('has its surface from every kind of primitive, facing forwards', () =>
    expectRedSquares(
      [
        primitive('triangles', '<p>0 1 2</p><p>0 2 3</p>'),
        primitive('polygons', '<p>0 1 2 3</p>'),
        primitive('polylist', '<vcount>3 2 3</vcount><p>0 1 2 0 1 0 2 3</p>'),
        primitive('tristrips', '<p>0 1 3 2</p>'),
        primitive('trifans', '<p>0 1 2 3</p>'),
        primitive('triangles', '<p>0 1 2</p>') +
          primitive('trifans', '<p>0 2 3</p>') +
          primitive('linestrips', '<p>0 1 2</p>'),
      ].map((primitives) => collada({ primitives })),
    ));

  it('may have empty elements, inputs that point at nothing, and numbers from another locale', () =>
    expectRedSquares([
      collada({
        primitives:
          primitive('triangles', '<p/>') + primitive('polylist', '') + primitive('trifans', '<p>0 1 2 3</p>'),
      }),
      collada({
        primitives: primitive(
          'trifans',
          '<input semantic="NORMAL" source="#none" offset="1"/><p>0 7 1 7 2 7 3 7</p>',
        ),
      }),
      collada({
        nodes: `<node/><node><matrix/><translate> </translate>${PLACED_SHAPE}</node>`,
        asset: '<unit/><up_axis/>',
      }),
      collada({
        shading:
          '<diffuse><color>1,0 0,0 0,0 1,0</color></diffuse><emission/><transparent/><transparency><float/></transparency>',
      }),
      collada({
        shading: '<diffuse><color>1 0 0</color></diffuse><transparency><float>0</float></transparency>',
      }),
      collada({ positions: SQUARE.map((value) => `${value},00`) }),
      collada({ positions: SQUARE.map((value) => value.toFixed(1)).join(', ') }),
      collada({
        libraries:
          '<library_images><image id="none"/></library_images><library_animations/><library_geometries/><library_lights/>',
      }),
      collada({ libraries: '<library_animations><animation/></library_animations><library_controllers/>' }),
      collada({
        nodes: `<node><instance_camera url="#none"/><instance_light url="#none"/>${PLACED_SHAPE}</node>`,
      }),
      collada().replace(/<scene>.*<\/scene>/, ''),
    ]));

  it('reads the same however its text was saved', async () => {
    const page = await openLoose(numbered(Object.values(SAVED_AS).map((save) => save(collada()))));
    for (const [at, form] of Object.keys(SAVED_AS).entries()) {
      const area = await page.inspect(
        `object!${at}.dae`,
        (root) => probe.measure(root.getObjectByName('décor')).area,
      );
      expect(area, form).to.equal(4);
    }
  });

  it("reads a camera's view from its width, in numbers from any locale", async () => {
    const libraries = `<library_cameras><camera id="eye"><optics><technique_common><perspective>
      <xfov>90,0</xfov><aspect_ratio>2,0</aspect_ratio><znear>0,5</znear><zfar>9,5</zfar>
      </perspective></technique_common></optics></camera></library_cameras>`;
    const nodes = `<node name="eye"><instance_camera url="#eye"/></node><node>${PLACED_SHAPE}</node>`;
    const page = await openLoose({ 'a.dae': collada({ libraries, nodes }) });
    const view = await page.inspect('object!a.dae', (root) => {
      const { fov, aspect, near, far } = root.getObjectByName('eye');
      return [Math.tan((fov * Math.PI) / 360), aspect, near, far];
    });
    expectNear(view, [0.5, 2, 0.5, 9.5]);
  });

  it("leaves a polygon's holes open", async () => {
    const positions = [...SQUARE, ...SQUARE.map((value) => value * 0.75)];
    const page = await openLoose({
      'a.dae': collada({
        positions,
        primitives: primitive('polygons', '<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph>'),
      }),
    });
    expectShape(await page.measure('mesh!a.dae'), { ...SQUARE_SHAPE, area: 4 - 1.5 ** 2 });
  });

  it('keeps its lines for object!', async () => {
    const page = await openLoose({
      'a.dae': collada({ primitives: primitive('linestrips', '<p>0 1 2 3</p>') }),
    });
    expect(
      await page.inspect(
        'object!a.dae',
        (root) => root.getObjectByProperty('isLineSegments', true).geometry.attributes.position.count,
      ),
    ).to.equal(6);
  });

  it('places each instance of a node under both transforms, sheared or not', async () => {
    const libraries = `<library_nodes><node id="part"><translate>0 0 1</translate>${PLACED_SHAPE}</node></library_nodes>`;
    const part = '<instance_node url="#part"/>';
    const shear = '<matrix>1 1 0 0 0 1 0 0 0 0 1 0 0 0 0 1</matrix>';
    const page = await openLoose(
      numbered(
        [
          `<node id="twin"><translate>4 0 0</translate>${part}</node><node id="twin">${part}</node>`,
          `<node><translate>4 0 0</translate>${part}${part}</node>`,
          `<node>${shear}${part}</node>`,
          `<node><translate>4 0 0</translate>${PLACED_SHAPE}${part}</node>`,
        ].map((nodes) => collada({ libraries, nodes })),
      ),
    );
    for (const kind of ['object', 'mesh']) {
      expectShape(await page.measure(`${kind}!0.dae`), { area: 8, min: [-1, -1, 1], max: [5, 1, 1] });
      expectShape(await page.measure(`${kind}!1.dae`), { area: 8, min: [3, -1, 1], max: [5, 1, 1] });
      expectShape(await page.measure(`${kind}!2.dae`), { area: 4, min: [-2, -1, 1], max: [2, 1, 1] });
      expectShape(await page.measure(`${kind}!3.dae`), { area: 8, min: [3, -1, 0], max: [5, 1, 1] });
    }
  });

  it('places an instance under a node with a Maya pivot', async () => {
    const pivot = `<translate sid="rotatePivot">1 0 0</translate><rotate sid="rotateZ">0 0 1 90</rotate>
      <translate sid="rotatePivotInverse">-1 0 0</translate>`;
    const part = '<instance_node url="#part"/>';
    const libraries = `<library_nodes><node id="part"><translate>0 0 1</translate>${PLACED_SHAPE}</node></library_nodes>`;
    const child = `<node><translate>0 0 -1</translate>${PLACED_SHAPE}</node>`;
    const page = await openLoose(
      numbered(
        [part, PLACED_SHAPE + part, child + part].map((content) =>
          collada({ libraries, nodes: `<node>${pivot}${content}</node>` }),
        ),
      ),
    );
    expectShape(await page.measure('mesh!0.dae'), { area: 4, min: [0, -2, 1], max: [2, 0, 1] });
    expectShape(await page.measure('mesh!1.dae'), { area: 8, min: [0, -2, 0], max: [2, 0, 1] });
    expectShape(await page.measure('mesh!2.dae'), { area: 8, min: [0, -2, -1], max: [2, 0, 1] });
  });

  it('shows its vertex colours, its emission map and an unlit colour', async () => {
    const colors = colladaSource('colors', [0, 1, 0, 1], 4);
    const page = await openLoose({
      'colors.dae': collada({
        shading: '',
        primitives:
          colors +
          primitive('trifans', '<input semantic="COLOR" source="#colors" offset="1"/><p>0 0 1 0 2 0 3 0</p>'),
      }),
      'glow.dae': textured('a.png', {
        shading: `<emission>${TEXTURE}</emission><diffuse><color>0 0 0 1</color></diffuse>`,
      }),
      'unlit.dae': collada({ shading: '<emission><color>0 1 0 1</color></emission>' }).replaceAll(
        'lambert',
        'constant',
      ),
      'a.png': solid(GREEN),
    });
    for (const name of ['colors', 'glow', 'unlit'])
      expectColors(await page.draw(`mesh!${name}.dae`), allOver(GREEN));
  });

  it('keeps its skin and clips for object!, and warns through mesh!', async () => {
    const underItsJoint = SKINNED.replace(/<\/node>\s*(<node id="body".*<\/node>)/, '$1</node>');
    const page = await openLoose({ 'a.dae': SKINNED, 'under.dae': underItsJoint });
    expectNear(await page.inspect('object!a.dae', cornerAtHalfTime), [0, -1, 0]);
    expectShape(await page.measure('mesh!a.dae'), SQUARE_SHAPE);
    expect(await page.warningCodes()).to.deep.equal(['MISSING_MATERIAL', 'REST_POSE']);
    expectNear(await page.inspect('object!under.dae', cornerAtHalfTime), [0, -1, 0]);
  });

  it('bends with a joint that holds a shape, or that lies outside its <skeleton>', async () => {
    const page = await openLoose(
      numbered([
        SKINNED.replace('</matrix></node>', `</matrix>${PLACED_SHAPE}</node>`),
        SKINNED.replace('<skeleton>#hip', '<skeleton>#other').replace(
          '<node id="body"',
          '<node id="other"/>$&',
        ),
      ]),
    );
    for (const at of [0, 1]) expectNear(await page.inspect(`object!${at}.dae`, cornerAtHalfTime), [0, -1, 0]);
  });

  it('loses only the bending, or the weights, where its skin is damaged', async () => {
    const cases = [
      ['<vcount>1 1', '<vcount>1 2147483647', /does not bend/],
      ['<source id="binds"', '<source id="other"', /does not bend/],
      ['source="#weights" offset', 'offset', /does not bend/],
      ['<v>0 0', '<v>-1 0', /name no joint/],
      ['<v>0 0', '<v>0 7', /name no joint/],
      ['<vcount>1 1', '<vcount>1', /missing/],
    ];
    const page = await openLoose(numbered(cases.map(([sound, damaged]) => SKINNED.replace(sound, damaged))));
    for (const [at, [, , message]] of cases.entries()) {
      expectShape(await page.measure(`mesh!${at}.dae`), SQUARE_SHAPE, `file ${at}`);
      const leftOut = (await page.warnings()).filter(({ code }) => code === 'LEFT_OUT');
      expect(leftOut).to.have.length(at + 1);
      expect(leftOut[at].message).to.match(message);
    }
  });

  it('warns of alpha in vertex colours, and of a second set of weights, but of neither where it is no loss', async () => {
    const colored = (alpha) =>
      collada({
        shading: '',
        primitives:
          colladaSource('colors', [0, 1, 0, alpha], 4) +
          primitive('trifans', '<input semantic="COLOR" source="#colors" offset="1"/><p>0 0 1 0 2 0 3 0</p>'),
      });
    const twice = (counts) =>
      SKINNED.replace(
        /<controller.*<\/controller>/s,
        (rig) => rig + rig.replace('"rig"', '"other"').replace('1 1 1 1', counts),
      ).replace('<node id="body"', '<node id="twin"><instance_controller url="#other"/></node>$&');
    const page = await openLoose(numbered([colored(1), twice('1 1 1 1'), colored(0.5), twice('2 0 1 1')]));
    for (let at = 0; at < 4; at++) await page.measure(`mesh!${at}.dae`);
    const leftOut = (await page.warnings()).filter(({ code }) => code === 'LEFT_OUT');
    expect(leftOut.map(({ message }) => message).join()).to.match(
      /^[^,]*2\.dae has alpha.*3\.dae has skins with/,
    );
    expect(leftOut).to.have.length(2);
  });

  it('gives the base shape of a morph controller', async () => {
    const libraries =
      '<library_controllers><controller id="faces"><morph source="#shape"/></controller></library_controllers>';
    const page = await openLoose({
      'morph.dae': collada({ libraries, nodes: '<node><instance_controller url="#faces"/></node>' }),
      'skinned.dae': SKINNED.replace('<skin source="#shape">', '<skin source="#faces">').replace(
        '<library_animations>',
        `${libraries}$&`,
      ),
    });
    for (const name of ['morph', 'skinned'])
      expectShape(await page.measure(`mesh!${name}.dae`), SQUARE_SHAPE);
  });

  it('loads without an image or a material that is missing', async () => {
    const page = await openLoose(
      numbered([
        textured('C:\\Users\\me\\gone.png'),
        textured(''),
        textured('a.png', { parameters: '<newparam sid="sampler"><sampler2D/></newparam>' }),
        collada().replace('target="#paint"', 'target="#gone"'),
      ]),
    );
    for (const at of [0, 1, 2, 3]) expectShape(await page.measure(`mesh!${at}.dae`), SQUARE_SHAPE);
    expect(await page.warningCodes()).to.deep.equal([
      'MISSING_FILE',
      'LEFT_OUT',
      'LEFT_OUT',
      'MISSING_MATERIAL',
    ]);
  });

  it('fails with the cause where it cannot be drawn', async () => {
    const doubling = Array.from(
      { length: 30 },
      (_, at) => `<node id="n${at + 1}">${`<instance_node url="#n${at}"/>`.repeat(2)}</node>`,
    );
    const cases = [
      [collada().replace('</mesh>', ''), 'BAD_FILE', /not well-formed XML.*line \d+/],
      ['<svg/>', 'BAD_FILE', /not a Collada file/],
      [
        collada({ primitives: primitive('triangles', '<p>0 1 4</p>') }),
        'BAD_FILE',
        /uses vertex 4 of the geometry "shape"/,
      ],
      [
        collada({ primitives: primitive('polylist', '<vcount>4</vcount><p>0 1 2</p>') }),
        'BAD_FILE',
        /fewer indices/,
      ],
      [collada({ positions: SQUARE.with(0, 'x') }), 'BAD_FILE', /not numbers/],
      [collada({ nodes: '<node><instance_geometry url="other.dae#a"/></node>' }), 'BAD_FILE', /other.dae#a/],
      [collada({ nodes: '<node><instance_node url=""/></node>' }), 'BAD_FILE', /which it does not have/],
      [collada({ nodes: '<node id="a"><instance_node url="#a"/></node>' }), 'BAD_FILE', /instance of itself/],
      [collada({ nodes: `<node id="n0"/>${doubling.join('')}` }), 'LIMIT', /limits.entries/],
    ];
    const page = await openLoose(numbered(cases.map(([content]) => content)));
    for (const [at, [, code, message]] of cases.entries())
      await page.expectFailure(`object!${at}.dae`, code, message);
  });
});

import { expect } from 'chai';
import { allOver, expectNear, expectShape, openBundle } from '../support/loading.js';
import { GREEN, RED, quadrants } from '../support/png.js';
import { expectSameAsFolder } from '../support/same-as-folder.js';
import { PLACED_SHAPE, SQUARE, VERTEX_INPUT, collada, colladaSource } from '../support/samples.js';
import { FORMS, Site, expectColors } from '../support/site.js';

const extra = (content) => `<extra><technique profile="ANY">${content}</technique></extra>`;
const TWO_SIDED = extra('<double_sided>1</double_sided>');
const placed = (transforms) => `<node id="n" name="n">${transforms}${PLACED_SHAPE}</node>`;
const BACKWARDS = collada({ nodes: placed('<rotate>0 2 0 180</rotate>') });

/** Each UV set is one point of the image. The last set is listed first. */
function textured(points, { sampler = '', extras = '', set = 0 } = {}) {
  const inputs = points.map(
    (_, at) => `<input semantic="TEXCOORD" source="#uv${at}" offset="1" set="${at}"/>`,
  );
  return collada({
    libraries: '<library_images><image id="picture"><init_from>q.png</init_from></image></library_images>',
    parameters: `<newparam sid="s"><sampler2D><source>picture</source>${sampler}</sampler2D></newparam>`,
    shading: `<diffuse><texture texture="s" texcoord="UV">${extra(extras)}</texture></diffuse>`,
    primitives: `${points.map((point, at) => colladaSource(`uv${at}`, point, 2)).join('')}
      <trifans material="surface">${VERTEX_INPUT}${inputs.reverse().join('')}<p>0 0 1 0 2 0 3 0</p></trifans>`,
  }).replace(
    'target="#paint"/>',
    `target="#paint"><bind_vertex_input semantic="UV" input_set="${set}"/></instance_material>`,
  );
}

function animated(transforms, target, values, more = {}) {
  const inputs = Object.entries({ INPUT: [0, 1], OUTPUT: values, ...more });
  return collada({
    nodes: placed(transforms),
    libraries: `<library_animations><animation>
      ${inputs.map(([id, list]) => colladaSource(id, list, 1, id === 'INTERPOLATION' ? 'Name' : 'float')).join('')}
      <sampler id="keys">${inputs.map(([id]) => `<input semantic="${id}" source="#${id}"/>`).join('')}</sampler>
      <channel source="#keys" target="n/${target}"/></animation></library_animations>`,
  });
}

const RED_PAINT = '<diffuse><color>1 0 0 1</color></diffuse>';
const reflective = (reflectivity) =>
  collada({
    shading: `${RED_PAINT}<reflective><color>1 1 1 1</color></reflective>
      <reflectivity><float>${reflectivity}</float></reflectivity>`,
  });

/** A red square with an ambient colour, under an ambient light. */
const ambient = (color, light) =>
  collada({
    shading: `<ambient><color>${color} 1</color></ambient>${RED_PAINT}`,
    libraries: `<library_lights><light id="sky"><technique_common>
      <ambient><color>${light}</color></ambient></technique_common></light></library_lights>`,
    nodes: `${placed('')}<node><instance_light url="#sky"/></node>`,
  });

const [ON_RED, ON_GREEN] = [
  [0.25, 0.75],
  [0.75, 0.75],
];
const DRAWN = {
  profile: [BACKWARDS.replace('</profile_COMMON>', `${TWO_SIDED}$&`), RED],
  effect: [BACKWARDS.replace('</effect>', `${TWO_SIDED}$&`), RED],
  geometry: [BACKWARDS.replace('</geometry>', `${TWO_SIDED}$&`), RED],
  oneSided: [BACKWARDS, [0, 0, 255]],
  clamp: [textured([[1.25, 0.75]], { sampler: '<wrap_s>CLAMP</wrap_s>' }), GREEN],
  mirror: [textured([[1.75, 0.75]], { sampler: '<wrap_s>MIRROR</wrap_s>' }), RED],
  maya: [textured([ON_GREEN], { extras: '<offsetU>0.5</offsetU>' }), RED],
  matt: [reflective(0), RED],
  unlitAmbient: [ambient('0 1 0', '0 0 0'), RED],
  sameAmbient: [ambient('1 0 0', '1 1 1'), RED],
  firstSet: [textured([ON_RED, ON_GREEN]), RED],
  boundSet: [textured([ON_RED, ON_GREEN], { set: 1 }), GREEN],
};

const ZERO = '0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1';
const SLIDE = '<translate sid="t">0 0 0</translate>';
/** Each with the top corner of its box after half a second. */
const MOVED = {
  lookat: [collada({ nodes: placed('<lookat>5 0 0 0 0 0 0 1 0</lookat>') }), [5, 1, 1]],
  skew: [collada({ nodes: placed('<skew>45 0 1 0 1 0 0</skew>') }), [2, 1, 0]],
  grow: [
    animated(`<matrix sid="m">${ZERO}</matrix>`, 'm', [ZERO, '1 0 0 5 0 1 0 0 0 0 1 0 0 0 0 1']),
    [3, 0.5, 0],
  ],
  orbit: [
    animated('<rotate sid="r">0 0 1 0</rotate><translate>-3 0 0</translate>', 'r.ANGLE', [0, 360]),
    [4, 1, 0],
  ],
  eye: [animated('<lookat sid="l">0 0 1 0 0 0 0 1 0</lookat>', 'l(2)', [1, 5]), [1, 1, 3]],
  step: [animated(SLIDE, 't.X', [2, 4], { INTERPOLATION: 'STEP STEP' }), [3, 1, 0]],
  bezier: [
    animated(SLIDE, 't.X', [0, 0], {
      INTERPOLATION: 'BEZIER BEZIER',
      OUT_TANGENT: [0.25, 4, 1, 0],
      IN_TANGENT: [0, 0, 0.75, 4],
    }),
    [4, 1, 0],
  ],
};

const WARNED = {
  unbound: [collada().replace('symbol="surface"', 'symbol="other"'), 'GUESSED', /"surface".*"paint"/],
  hidden: [collada({ shading: '<transparency><float>0</float></transparency>' }), 'GUESSED', /transparency/],
  channel: [animated(SLIDE, 'visibility', [0, 1]), 'LEFT_OUT', /n\/visibility/],
  gone: [collada({ nodes: placed('<instance_node url="#gone"/>') }), 'LEFT_OUT', /#gone/],
  face: [
    collada({ primitives: `<triangles>${VERTEX_INPUT}<p>0 1 2 0 2 9</p></triangles>` }).replace(
      '<triangles',
      '$& material="surface"',
    ),
    'LEFT_OUT',
    /vertex 9/,
  ],
  reflective: [reflective(0.5), 'LEFT_OUT', /"paint".*<reflective>/],
  ambient: [ambient('0 1 0', '1 1 1'), 'LEFT_OUT', /<ambient>/],
  stray: [Buffer.from(collada(), 'latin1'), 'TEXT_ENCODING', /UTF-8/],
};

const FILES = {
  ...Object.fromEntries(
    Object.entries({ ...DRAWN, ...MOVED, ...WARNED }).map(([name, [file]]) => [`${name}.dae`, file]),
  ),
  'lines.dae': collada({
    primitives: `<lines>${VERTEX_INPUT}<p>0 1</p></lines>`,
    nodes: '<node name="n"><instance_geometry url="#shape"/></node>',
  }),
  'far.dae': collada({ positions: SQUARE.map((value) => value / 10 + 5412345) }),
  'q.png': quadrants(),
};

function cornerAtHalfTime(root) {
  const mixer = new THREE.AnimationMixer(root);
  for (const clip of root.animations) mixer.clipAction(clip).play();
  mixer.update(0.5);
  root.updateMatrixWorld(true);
  return new THREE.Box3().setFromObject(root, true).max.toArray();
}

describe('What a Collada file says of a surface', () => {
  for (const form of FORMS) {
    it(`is honoured, or named in one warning, ${form.title}`, async () => {
      const page = await openBundle(FILES, form);
      for (const [name, [, color]] of Object.entries(DRAWN))
        expectColors(await page.draw(`object!${name}.dae`), allOver(color));
      for (const [name, [, corner]] of Object.entries(MOVED))
        expectNear(await page.inspect(`object!${name}.dae`, cornerAtHalfTime), corner);
      const lineType = await page.inspect(
        'object!lines.dae',
        (root) => root.getObjectByName('n').material.type,
      );
      expect(lineType).to.equal('LineBasicMaterial');
      const [min, max] = [-0.1, 0.1].map((side) => [5412345 + side, 5412345 + side, 5412345]);
      expectShape(await page.measure('object!far.dae'), { area: 0.04, min, max });
      expect(await page.warnings()).to.deep.equal([]);

      for (const [at, [name, [, code, message]]] of Object.entries(WARNED).entries()) {
        expect((await page.measure(`object!${name}.dae`)).area, name).to.be.above(1);
        const warnings = await page.evaluate(() => window.warnings);
        expect(
          warnings.slice(at).map((warning) => warning.code),
          name,
        ).to.deep.equal([code]);
        expect(warnings[at].message).to.match(message);
      }
    });
  }

  it('is baked as it is read from a folder', async () => {
    const { failures } = await expectSameAsFolder(
      new Site().write(FILES, 'bundles/a.bundle'),
      [],
      ['object'],
    );
    expect(failures).to.deep.equal([]);
  });

  it('is UNSUPPORTED where there is no DOM', async () => {
    const page = await openBundle({ 'a.dae': collada() });
    await page.evaluate(() => delete window.DOMParser);
    await page.expectFailure('object!a.dae', 'UNSUPPORTED', /DOMParser/);
  });
});

import { PLACED_SHAPE, VERTEX_INPUT, collada, colladaSource } from './samples.js';

const IDENTITY = '1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1';

/** The square, bound whole to one joint, which a clip moves by 2 along x. */
export const SKINNED = collada({
  libraries: `<library_controllers><controller id="rig"><skin source="#shape">
    <bind_shape_matrix>${IDENTITY}</bind_shape_matrix>
    ${colladaSource('joints', 'hip', 1, 'Name')}${colladaSource('binds', IDENTITY, 16)}${colladaSource('weights', 1, 1)}
    <joints><input semantic="JOINT" source="#joints"/><input semantic="INV_BIND_MATRIX" source="#binds"/></joints>
    <vertex_weights count="4">
      <input semantic="JOINT" source="#joints" offset="0"/><input semantic="WEIGHT" source="#weights" offset="1"/>
      <vcount>1 1 1 1</vcount><v>0 0 0 0 0 0 0 0</v>
    </vertex_weights></skin></controller></library_controllers>
    <library_animations><animation id="slide">
    ${colladaSource('times', [0, 1], 1)}${colladaSource('poses', [IDENTITY, IDENTITY.replace('0 0 0', '0 0 2')], 16)}
    <sampler id="keys"><input semantic="INPUT" source="#times"/><input semantic="OUTPUT" source="#poses"/></sampler>
    <channel source="#keys" target="hip/transform"/></animation></library_animations>`,
  nodes: `<node id="hip" sid="hip" name="hip" type="JOINT"><matrix sid="transform">${IDENTITY}</matrix></node>
    <node id="body" name="body"><instance_controller url="#rig"><skeleton>#hip</skeleton></instance_controller></node>`,
});

const TEXTURE = '<texture texture="sampler" texcoord="UV"><extra><repeatU>2</repeatU></extra></texture>';
const KEYS = { INPUT: [0, 1], OUTPUT: [0, 90], IN_TANGENT: [0, 0, 0.75, 4], OUT_TANGENT: [0.25, 4, 1, 0] };

/** One of each primitive, transform and kind of instance, with a texture and a clip of Bézier keys. */
export const VARIED = collada({
  asset: '<unit meter="0.01"/><up_axis>Z_UP</up_axis>',
  parameters:
    '<newparam sid="sampler"><sampler2D><source>picture</source><wrap_s>CLAMP</wrap_s></sampler2D></newparam>',
  shading: `<diffuse>${TEXTURE}</diffuse><transparency><float>0.5</float></transparency>`,
  primitives: `${colladaSource('uvs', [0, 0, 1, 1], 2)}${colladaSource('normals', [0, 0, 1], 3)}
    <polylist material="surface">${VERTEX_INPUT}<input semantic="TEXCOORD" source="#uvs" offset="1" set="1"/>
    <input semantic="NORMAL" source="#normals" offset="2"/><vcount>3</vcount><p>0 0 0 1 1 0 2 1 0</p></polylist>
    <polygons>${VERTEX_INPUT}<ph><p>0 1 2 3</p><h>0 1 2</h></ph></polygons>
    ${['tristrips', 'trifans', 'linestrips'].map((name) => `<${name}>${VERTEX_INPUT}<p>0 1 3 2</p></${name}>`).join('')}`,
  libraries: `<library_images><image id="picture"><init_from>a.png</init_from></image></library_images>
    <library_cameras><camera id="eye"><optics><technique_common><perspective><xfov>40</xfov></perspective>
    </technique_common></optics></camera></library_cameras>
    <library_lights><light id="lamp"><technique_common><spot><color>1 1 1</color></spot></technique_common></light></library_lights>
    <library_nodes><node id="part"><skew>45 0 1 0 1 0 0</skew>${PLACED_SHAPE}</node></library_nodes>
    <library_animations><animation id="turn">
    ${Object.entries(KEYS)
      .map(([id, list]) => colladaSource(id, list, 1))
      .join('')}
    ${colladaSource('INTERPOLATION', 'BEZIER STEP', 1, 'Name')}<sampler id="keys">
    ${[...Object.keys(KEYS), 'INTERPOLATION'].map((id) => `<input semantic="${id}" source="#${id}"/>`).join('')}
    </sampler><channel source="#keys" target="n/r.ANGLE"/></animation></library_animations>
    <library_animation_clips><animation_clip id="clip" start="0" end="1"><instance_animation url="#turn"/>
    </animation_clip></library_animation_clips>`,
  nodes: `<node id="n"><translate>1 2 3</translate><rotate sid="r">0 0 1 0</rotate><scale>1 1 2</scale>
    <instance_node url="#part"/></node>
    <node><lookat>0 0 1 0 0 0 0 1 0</lookat><instance_camera url="#eye"/><instance_light url="#lamp"/></node>`,
});

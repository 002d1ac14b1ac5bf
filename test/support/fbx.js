import { SQUARE } from './samples.js';

/** FBX text is nested by tabs. The polygon's last index is written as its complement. */
export const fbx = (video = '') =>
  `; FBX 7.4.0 project file
FBXHeaderExtension:  {
  FBXVersion: 7400
}
Objects:  {
  Geometry: 1, "Geometry::square", "Mesh" {
    Vertices: *12 {
      a: ${SQUARE}
    }
    PolygonVertexIndex: *4 {
      a: 0,1,2,-4
    }
    LayerElementUV: 0 {
      MappingInformationType: "ByPolygonVertex"
      ReferenceInformationType: "Direct"
      UV: *8 {
        a: 0,0,1,0,1,1,0,1
      }
    }
  }
  Model: 2, "Model::square", "Mesh" {
    Version: 232
  }
  Material: 3, "Material::paint", "" {
    ShadingModel: "lambert"
  }
  Texture: 4, "Texture::picture", "" {
    FileName: "D:\\art\\picture.png"
  }
  Video: 5, "Video::picture", "Clip" {
    RelativeFilename: "art\\picture.png"${video}
  }
}
Connections:  {
  C: "OO",2,0
  C: "OO",1,2
  C: "OO",3,2
  C: "OP",4,3, "DiffuseColor"
  C: "OO",5,4
}
`.replace(/^ +/gm, (indent) => '\t'.repeat(indent.length / 2));

/** Adds objects, and connections such as `"OO",1,2`, to a file. */
export const withObjects = (text, objects, connections) =>
  text
    .replace('Objects:  {', `$&\n${objects}`)
    .replace('Connections:  {', `$&\n${connections.map((link) => `C: ${link}`).join('\n')}`);

export const property = (name, value) => `Properties70: {\nP: "${name}", "", "", "",${value}\n}`;

const array = (name, values) => `${name}: *${values.length} {\na: ${values}\n}`;

export const [STEP, LINEAR, CUBIC] = [2, 4, 8];

/** The square, moved along x by keys of a time in seconds, a value, and the way to the next key. */
export const animatedFbx = (keys) =>
  withObjects(
    fbx(),
    `AnimationStack: 10, "AnimStack::slide", "" {\n}
AnimationLayer: 11, "AnimLayer::base", "" {\n}
AnimationCurveNode: 12, "AnimCurveNode::T", "" {\n}
AnimationCurve: 13, "AnimCurve::", "" {
${array(
  'KeyTime',
  keys.map(([seconds]) => Math.round(seconds * 46_186_158_000)),
)}
${array(
  'KeyValueFloat',
  keys.map(([, value]) => value),
)}
${array(
  'KeyAttrFlags',
  keys.map(([, , way = LINEAR]) => way),
)}
${array(
  'KeyAttrRefCount',
  keys.map(() => 1),
)}
}`,
    ['"OO",11,10', '"OO",12,11', '"OP",12,2,"Lcl Translation"', '"OP",13,12,"d|X"'],
  );

/** The square with a second UV set, which its texture names, and which is all at one point. */
export const twoSetFbx = (u, v) =>
  fbx()
    .replace(
      /\}\s*Model: 2/,
      `LayerElementUV: 1 {
Name: "second"
MappingInformationType: "ByPolygonVertex"
ReferenceInformationType: "Direct"
${array('UV', [u, v, u, v, u, v, u, v])}
}\n$&`,
    )
    .replace('FileName:', `${property('UVSet', '"second"')}\n$&`);

export const FBX_WITH_CAMERA = withObjects(
  fbx(),
  `Model: 901, "Model::eye", "Camera" {\n}
NodeAttribute: 902, "NodeAttribute::eye", "Camera" {\n${property('FieldOfView', 40)}\n}`,
  ['"OO",901,0', '"OO",902,901'],
);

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

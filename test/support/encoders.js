// Compressed glTF files, from the encoders that artists use.
import draco3d from 'draco3d';
import { pack } from 'gltfpack';
import { SQUARE_BIN, SQUARE_INDEX, SQUARE_PRIMITIVE, gltfSquare } from './samples.js';

export async function gltfpack(bytes, ...flags) {
  let packed;
  await pack(['-i', 'in.glb', '-o', 'out.glb', ...flags], {
    read: () => bytes,
    write: (_, data) => (packed = data.slice()),
  });
  return packed;
}

const DRACO = 'KHR_draco_mesh_compression';

async function encodeSquare() {
  const draco = await draco3d.createEncoderModule();
  const [builder, mesh, output] = [new draco.MeshBuilder(), new draco.Mesh(), new draco.DracoInt8Array()];
  const add = (role, offset, size) =>
    builder.AddFloatAttributeToMesh(
      mesh,
      role,
      4,
      size,
      new Float32Array(SQUARE_BIN.buffer, offset, 4 * size),
    );
  builder.AddFacesToMesh(mesh, 2, new Uint32Array(SQUARE_INDEX));
  const attributes = {
    POSITION: add(draco.POSITION, 0, 3),
    NORMAL: add(draco.NORMAL, 48, 3),
    TEXCOORD_0: add(draco.TEX_COORD, 96, 2),
  };
  const length = new draco.Encoder().EncodeMeshToDracoBuffer(mesh, output);
  return { attributes, bytes: Uint8Array.from({ length }, (_, at) => output.GetValue(at)) };
}

/** The files `draco.gltf` and `draco.bin`: `model`, a `gltfSquare`, with its vertices in Draco's form alone. */
export async function dracoSquare(model = gltfSquare()) {
  const { attributes, bytes } = await encodeSquare();
  const extensions = { [DRACO]: { bufferView: 0, attributes } };
  return {
    'draco.bin': bytes,
    'draco.gltf': {
      ...model,
      extensionsUsed: [DRACO, ...(model.extensionsUsed ?? [])],
      extensionsRequired: [DRACO],
      meshes: [{ primitives: [{ ...SQUARE_PRIMITIVE, material: 0, extensions }] }],
      buffers: [{ uri: 'draco.bin', byteLength: bytes.length }],
      bufferViews: [{ buffer: 0, byteLength: bytes.length }],
      accessors: model.accessors.map((accessor) => ({ ...accessor, bufferView: undefined })),
    },
  };
}

const MAGIC = 0x46546c67;
const JSON_CHUNK = 0x4e4f534a;
const BINARY_CHUNK = 0x004e4942;
const TRIANGLES = 4;

/** A .glb or .gltf file, as `{ json, binary }`. */
export function readGltf(bytes) {
  if (bytes.readUInt32LE(0) !== MAGIC) return { json: JSON.parse(new TextDecoder().decode(bytes)) };
  const end = 20 + bytes.readUInt32LE(12);
  return { json: JSON.parse(bytes.toString('utf8', 20, end)), binary: bytes.subarray(end + 8) };
}

export const padded = (bytes, fill = 0) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3, fill)]);

export function writeGlb({ json, binary }) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const text = padded(Buffer.from(JSON.stringify(json)), ' ');
  const data = padded(binary);
  return Buffer.concat([
    words(MAGIC, 2, 28 + text.length + data.length, text.length, JSON_CHUNK),
    text,
    words(data.length, BINARY_CHUNK),
    data,
  ]);
}

export const rootsOf = (json) => json.scenes?.[json.scene ?? 0]?.nodes ?? [];

/** The triangles that a document's scene draws, and whether any of them has a colour map. */
export function surveyGltf(json) {
  const primitivesUnder = (index) => {
    const { mesh, children = [] } = json.nodes[index];
    return [...(json.meshes?.[mesh]?.primitives ?? []), ...children.flatMap(primitivesUnder)];
  };
  let triangles = 0;
  let textured = false;
  for (const { mode = TRIANGLES, indices, attributes, material } of rootsOf(json).flatMap(primitivesUnder)) {
    if (mode < TRIANGLES) continue;
    const { count } = json.accessors[indices ?? attributes.POSITION];
    triangles += mode === TRIANGLES ? count / 3 : count - 2;
    textured ||= Boolean(json.materials?.[material]?.pbrMetallicRoughness?.baseColorTexture);
  }
  return { triangles, textured };
}

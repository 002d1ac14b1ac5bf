// Runs in a page. It counts GPU memory from the WebGL calls alone, so that the library's own books can be checked.

/** Bytes for a texel. A GPU pads three channels to four. */
const TEXEL_BYTES = {
  1: ['R8', 'ALPHA', 'LUMINANCE'],
  2: ['RG8', 'R16F', 'RGB565', 'RGBA4', 'RGB5_A1', 'LUMINANCE_ALPHA', 'DEPTH_COMPONENT16'],
  4: ['RGB', 'RGBA', 'RGB8', 'RGBA8', 'SRGB8', 'SRGB8_ALPHA8', 'RG16F', 'R32F', 'R11F_G11F_B10F', 'RGB9_E5'],
  8: ['RGB16F', 'RGBA16F', 'RG32F'],
  16: ['RGB32F', 'RGBA32F', 'RGBA32UI'],
};

/** Compressed formats with 8 bytes for a block of 4 × 4: BC1, BC4, ETC1, and ETC2 without full alpha. The rest have 16. */
const HALF_BYTE_FORMATS = [
  0x83f0, 0x83f1, 0x8c4c, 0x8c4d, 0x8dbb, 0x8dbc, 0x8d64, 0x9270, 0x9271, 0x9274, 0x9275, 0x9276, 0x9277,
];

/**
 * Watches a context's buffers and textures, mipmaps included. Call it before anything is uploaded. Renderbuffers and the
 * canvas are not counted. The result has `bytes`, and `peak`, which the caller may set back.
 */
export function countGlBytes(gl) {
  const count = { bytes: 0, peak: 0 };
  /** For each buffer and texture, the bytes of each of its parts. */
  const objects = new Map();
  const texelBytes = new Map(
    Object.entries(TEXEL_BYTES).flatMap(([bytes, names]) => names.map((name) => [gl[name], Number(bytes)])),
  );
  for (const name of ['DEPTH_COMPONENT24', 'DEPTH_COMPONENT32F', 'DEPTH24_STENCIL8', 'R32UI'])
    texelBytes.set(gl[name], 4);

  const imageBytes = (format, width, height) => {
    if (texelBytes.has(format)) return texelBytes.get(format) * width * height;
    if (!gl.getParameter(gl.COMPRESSED_TEXTURE_FORMATS).includes(format))
      throw new Error(`The size of format 0x${format.toString(16)} is not known`);
    return (HALF_BYTE_FORMATS.includes(format) ? 8 : 16) * Math.ceil(width / 4) * Math.ceil(height / 4);
  };
  const boundTo = (target) => {
    const binding = {
      [gl.ARRAY_BUFFER]: gl.ARRAY_BUFFER_BINDING,
      [gl.ELEMENT_ARRAY_BUFFER]: gl.ELEMENT_ARRAY_BUFFER_BINDING,
      [gl.UNIFORM_BUFFER]: gl.UNIFORM_BUFFER_BINDING,
      [gl.PIXEL_PACK_BUFFER]: gl.PIXEL_PACK_BUFFER_BINDING,
      [gl.TEXTURE_2D]: gl.TEXTURE_BINDING_2D,
      [gl.TEXTURE_2D_ARRAY]: gl.TEXTURE_BINDING_2D_ARRAY,
      [gl.TEXTURE_3D]: gl.TEXTURE_BINDING_3D,
    }[target];
    return gl.getParameter(binding ?? gl.TEXTURE_BINDING_CUBE_MAP);
  };
  const set = (target, part, bytes) => {
    const object = boundTo(target);
    if (!object) return;
    const parts = objects.get(object) ?? objects.set(object, new Map()).get(object);
    const key = `${target} ${part}`;
    count.bytes += bytes - (parts.get(key) ?? 0);
    count.peak = Math.max(count.peak, count.bytes);
    parts.set(key, bytes);
  };
  const forget = (object) => {
    for (const bytes of objects.get(object)?.values() ?? []) count.bytes -= bytes;
    objects.delete(object);
  };
  const storage = (target, levels, format, width, height, depth = target === gl.TEXTURE_CUBE_MAP ? 6 : 1) => {
    for (let level = 0; level < levels; level++)
      set(target, level, depth * imageBytes(format, width >> level || 1, height >> level || 1));
  };
  /** The last image that was given with no storage of fixed size. Mipmaps are made for it straight after. */
  let loose;
  const image = (target, level, format, width, height, depth = 1) => {
    set(target, level, depth * imageBytes(format, width, height));
    if (level === 0) loose = { object: boundTo(target), format, width, height, depth };
  };

  const watchers = {
    bufferData: (target, data) => set(target, 0, data?.byteLength ?? data),
    texStorage2D: storage,
    texStorage3D: storage,
    texImage2D(target, level, format, ...rest) {
      const { width, height } = rest.length === 3 ? rest[2] : { width: rest[0], height: rest[1] };
      image(target, level, format, width, height);
    },
    texImage3D: image,
    compressedTexImage2D: (...args) => image(...args.slice(0, 5)),
    compressedTexImage3D: image,
    generateMipmap(target) {
      if (loose?.object !== boundTo(target)) return;
      const { format, width, height } = loose;
      const depth = target === gl.TEXTURE_CUBE_MAP ? 6 : loose.depth;
      for (let level = 1; Math.max(width, height) >> level > 0; level++)
        set(target, level, depth * imageBytes(format, width >> level || 1, height >> level || 1));
    },
    deleteBuffer: forget,
    deleteTexture: forget,
  };
  for (const [name, watch] of Object.entries(watchers)) {
    const call = gl[name].bind(gl);
    gl[name] = (...args) => {
      if (!gl.isContextLost()) watch(...args);
      return call(...args);
    };
  }
  gl.canvas.addEventListener('webglcontextlost', () => [...objects.keys()].forEach(forget));
  return count;
}

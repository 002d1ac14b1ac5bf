// Runs in the page, beside probe.js.
window.uncaught = [];
addEventListener('error', ({ message }) => window.uncaught.push(message));
addEventListener('unhandledrejection', ({ reason }) => window.uncaught.push(String(reason)));

/** The bytes that the GPU has for a texture, at the middle of each quarter, in the order of `probe.draw`. */
probe.texels = (map, face) => {
  const { renderer } = probe;
  const gl = renderer.getContext();
  renderer.initTexture(map);
  const framebuffer = gl.createFramebuffer();
  gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
  const uploaded = renderer.properties.get(map).__webglTexture;
  const target = map.isCubeTexture ? gl.TEXTURE_CUBE_MAP_POSITIVE_X + face : gl.TEXTURE_2D;
  const { width, height } = map.isCubeTexture ? map.image[face] : map.image;
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, target, uploaded, 0);
  const read = (u, v) => {
    const bytes = new Uint8Array(4);
    gl.readPixels(u * width, v * height, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
    return [...bytes];
  };
  const texels = [0.75, 0.25].flatMap((v) => [0.25, 0.75].map((u) => read(u, v)));
  gl.bindFramebuffer(gl.FRAMEBUFFER, null);
  gl.deleteFramebuffer(framebuffer);
  return texels;
};

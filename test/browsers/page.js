// Runs in the page, beside probe.js.
window.uncaught = [];
addEventListener('error', ({ message }) => window.uncaught.push(message));
addEventListener('unhandledrejection', ({ reason }) => window.uncaught.push(String(reason)));

/** The bytes that the GPU has for a texture, at the middle of each quarter, in the order of `probe.draw`. */
probe.texels = (map) => {
  const { renderer } = probe;
  const gl = renderer.getContext();
  renderer.initTexture(map);
  const framebuffer = gl.createFramebuffer();
  gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
  const uploaded = renderer.properties.get(map).__webglTexture;
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, uploaded, 0);
  const read = (u, v) => {
    const bytes = new Uint8Array(4);
    gl.readPixels(u * map.image.width, v * map.image.height, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
    return [...bytes];
  };
  const texels = [0.75, 0.25].flatMap((v) => [0.25, 0.75].map((u) => read(u, v)));
  gl.bindFramebuffer(gl.FRAMEBUFFER, null);
  gl.deleteFramebuffer(framebuffer);
  return texels;
};

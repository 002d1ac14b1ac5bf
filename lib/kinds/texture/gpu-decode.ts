import { DataUtils } from 'three';
import type { Level } from '../../formats/bc-blocks.js';

const VERTEX = `#version 300 es
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }`;

const FRAGMENT = `#version 300 es
precision highp float;
uniform highp sampler2D image;
uniform int level;
out vec4 color;
void main() { color = texelFetch(image, ivec2(gl_FragCoord.xy), level); }`;

/**
 * The RGBA pixels of compressed levels, as bytes or half floats, decoded by a WebGL context of our own.
 * Gives nothing where there is none that takes the format. three's numbers for formats are WebGL's.
 */
export function decodeOnGpu(levels: readonly Level[], format: number, isHdr: boolean): Level[] | undefined {
  const gl = globalThis.OffscreenCanvas && new OffscreenCanvas(1, 1).getContext('webgl2');
  if (!gl) return undefined;
  try {
    for (const name of gl.getSupportedExtensions() ?? [])
      if (/compress|color_buffer_float/.test(name)) gl.getExtension(name);
    const program = gl.createProgram();
    for (const [stage, source] of [
      [gl.VERTEX_SHADER, VERTEX],
      [gl.FRAGMENT_SHADER, FRAGMENT],
    ] as const) {
      const shader = gl.createShader(stage);
      if (!shader) return undefined;
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    gl.useProgram(program);
    gl.disable(gl.DITHER);

    const [first] = levels;
    const target = gl.createRenderbuffer();
    gl.bindRenderbuffer(gl.RENDERBUFFER, target);
    gl.renderbufferStorage(gl.RENDERBUFFER, isHdr ? gl.RGBA16F : gl.RGBA8, first.width, first.height);
    gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
    gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.RENDERBUFFER, target);
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texStorage2D(gl.TEXTURE_2D, levels.length, format, first.width, first.height);
    levels.forEach(({ data, width, height }, level) =>
      gl.compressedTexSubImage2D(gl.TEXTURE_2D, level, 0, 0, width, height, format, data),
    );
    if (gl.getError() !== gl.NO_ERROR) return undefined;

    const decoded = levels.map(({ width, height }, level) => {
      const pixels = new (isHdr ? Float32Array : Uint8Array)(4 * width * height);
      gl.viewport(0, 0, width, height);
      gl.uniform1i(gl.getUniformLocation(program, 'level'), level);
      gl.drawArrays(gl.TRIANGLES, 0, 3);
      gl.readPixels(0, 0, width, height, gl.RGBA, isHdr ? gl.FLOAT : gl.UNSIGNED_BYTE, pixels);
      const data = isHdr ? Uint16Array.from(pixels, DataUtils.toHalfFloat) : pixels;
      return { data: data as Uint8Array, width, height };
    });
    return gl.getError() === gl.NO_ERROR ? decoded : undefined;
  } finally {
    gl.getExtension('WEBGL_lose_context')?.loseContext();
  }
}

/** Blue above and rough brown below, with a sun of one texel that gives most of the light. */
export function daylight(x, y) {
  if (x === 40 && y === 10) return [30000, 28000, 20000, 1];
  const grain = 1 + 0.3 * Math.sin(x * y);
  return y < 30 ? [0.3 + y / 60, 0.5 + y / 60, 1.5, 1] : [0.2 * grain, 0.1 * grain, 0.05 * grain, 1];
}

export const texels = (texelAt, width, height) =>
  Array.from({ length: width * height }, (_, at) => texelAt(at % width, Math.floor(at / width)));

export function hdr(texelAt, width = 134, height = 67) {
  const rgbe = texels(texelAt, width, height).flatMap(([r, g, b]) => {
    const exponent = Math.floor(Math.log2(Math.max(r, g, b))) + 1;
    return [...[r, g, b].map((light) => light * 2 ** (8 - exponent)), exponent + 128];
  });
  const header = `#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y ${height} +X ${width}\n`;
  return Uint8Array.from([...Buffer.from(header), ...rgbe]);
}

#include "./varyings.glsl"

uniform vec3 cold;
uniform vec3 warm;
uniform sampler2D noise;

vec3 random(vec2 cell) {
  vec3 p = fract(cell.xyx * vec3(0.1731, 0.1093, 0.1379));
  p += dot(p, p.yzx + 27.17);
  return fract((p.xxy + p.yzz) * p.zyx);
}

// One star in each cell of a grid, most of them faint. `size` is a fraction of the cell.
vec3 stars(vec2 grid, float size) {
  vec3 star = random(floor(grid));
  float away = length(fract(grid) - 0.2 - 0.6 * star.xy) / size;
  vec3 tint = mix(vec3(0.6, 0.75, 1.0), vec3(1.0, 0.82, 0.65), fract(star.x * 17.0));
  return tint * pow(star.z, 12.0) * exp(-away * away);
}

void main() {
  vec3 ray = normalize(vFromEye);
  vec2 angles = vec2(atan(ray.x, -ray.z), asin(ray.y));

  float broad = texture2D(noise, angles * 0.55 + 0.3).r;
  float wisps = texture2D(noise, angles * 1.3 + broad * 0.18).r;
  float offBand = angles.y + 0.42 * angles.x + (broad - 0.5) * 0.45;
  float gas = exp(-offBand * offBand * 16.0) * smoothstep(0.2, 0.85, wisps);

  vec3 color = vec3(0.001, 0.0016, 0.0045);
  color += mix(cold, warm, smoothstep(0.4, 0.75, broad)) * gas * (0.15 + 0.6 * gas);
  color += stars(angles * 90.0, 0.06) * (0.25 + gas) + stars(angles * 22.0 + 50.0, 0.022) * 2.0;

  gl_FragColor = vec4(color, 1.0);
  #include <colorspace_fragment>
}

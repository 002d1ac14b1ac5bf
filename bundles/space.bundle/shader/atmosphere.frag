#include "./varyings.glsl"

uniform vec3 toSun;
uniform vec3 air;

void main() {
  // Where the line of sight comes nearest to the planet's centre, in planet radii.
  vec3 ray = normalize(vFromEye);
  vec3 entry = normalize(vNormal) * SHELL;
  vec3 nearest = entry - ray * dot(entry, ray);
  float altitude = length(nearest) - 1.0;

  float density = exp(-abs(altitude) * 48.0) * smoothstep(SHELL - 1.0, 0.02, altitude);
  float day = smoothstep(-0.35, 0.45, dot(nearest, toSun));
  gl_FragColor = vec4((air * 1.1 + 0.35 * density) * density * (day + 0.06), 1.0);
}

#include "./varyings.glsl"

uniform vec3 toSun;
uniform vec3 air;
uniform sampler2D ground;
uniform sampler2D clouds;
uniform sampler2D noise;

void main() {
  vec3 normal = normalize(vNormal);
  vec3 toEye = -normalize(vFromEye);
  float sun = dot(normal, toSun);
  float day = smoothstep(-0.12, 0.25, sun);

  vec3 surface = texture2D(ground, vUv).rgb;
  float sea = smoothstep(0.0, 0.03, surface.b - surface.r);
  float grain = texture2D(noise, vUv * vec2(36.0, 18.0)).r;
  float cloud = min(texture2D(clouds, vUv).r * (0.6 + grain), 1.0);
  float cloudShadow = texture2D(clouds, vUv + vec2(-0.002, 0.002)).r;
  float glint = sea * pow(max(dot(normal, normalize(toSun + toEye)), 0.0), 70.0);
  surface = mix(surface * (1.0 - 0.6 * cloudShadow) + glint * 0.2, vec3(0.85), cloud);

  vec3 sunlight = mix(vec3(1.0, 0.45, 0.22), vec3(1.0, 0.97, 0.93), smoothstep(0.0, 0.35, sun));
  vec3 color = surface * (sunlight * 1.35 * max(sun + 0.04, 0.0) + air * 0.04);

  float towns = smoothstep(0.48, 0.7, texture2D(noise, vUv * vec2(8.0, 4.0)).r);
  float lamps = smoothstep(0.58, 0.8, texture2D(noise, vUv * vec2(90.0, 45.0)).r);
  color += vec3(1.6, 0.8, 0.25) * towns * lamps * (1.0 - sea) * (1.0 - cloud) * smoothstep(0.08, -0.1, sun);

  float haze = pow(1.0 - clamp(dot(normal, toEye), 0.0, 1.0), 2.5);
  color = mix(color, air * (1.3 * day + 0.02), 0.03 + 0.7 * haze);

  gl_FragColor = vec4(color, 1.0);
  #include <tonemapping_fragment>
  #include <colorspace_fragment>
}

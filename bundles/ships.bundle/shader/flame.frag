uniform float time;
uniform vec3 tint;
uniform sampler2D noise;

varying vec2 vUv; // y runs from 0 at the nozzle to 1 at the tip.
varying vec3 vNormal;
varying vec3 vToEye;

void main() {
  float thickness = abs(dot(normalize(vNormal), normalize(vToEye)));
  float streaks = 0.5 + texture2D(noise, vec2(vUv.x, vUv.y * 0.15 - time)).r;
  float pulses = 0.85 + 0.15 * cos(vUv.y * 38.0);
  float heat = thickness * thickness * pow(max(1.0 - vUv.y, 0.0), 2.0) * streaks * pulses;
  gl_FragColor = vec4(tint * heat * 1.5 + heat * heat * 0.6, 1.0);
}

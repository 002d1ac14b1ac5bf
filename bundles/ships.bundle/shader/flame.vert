varying vec2 vUv;
varying vec3 vNormal;
varying vec3 vToEye;

void main() {
  vec4 viewPosition = modelViewMatrix * vec4(position, 1.0);
  vUv = uv;
  vNormal = normalMatrix * normal;
  vToEye = -viewPosition.xyz;
  gl_Position = projectionMatrix * viewPosition;
}

// The vectors are in world space.
varying vec2 vUv;
varying vec3 vNormal;
varying vec3 vFromEye;

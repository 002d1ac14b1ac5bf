import * as THREE from 'three';

/** Moves the camera back until all of the model is in view, and gives the point to orbit. */
export function frame(model, camera) {
  model.updateMatrixWorld();
  const { center, radius } = new THREE.Box3().setFromObject(model).getBoundingSphere(new THREE.Sphere());
  const halfHeight = Math.tan(THREE.MathUtils.degToRad(camera.fov / 2));
  const halfAngle = Math.atan(halfHeight * Math.min(1, camera.aspect));
  const distance = (radius > 0 ? radius : 1) / Math.sin(halfAngle);
  camera.position.set(1, 1, 3).setLength(distance).add(center);
  camera.near = distance / 100;
  camera.far = distance * 100;
  camera.updateProjectionMatrix();
  return center;
}

/** Plays a walk, or else an idle clip, or else the first. The shortest name is usually the plain one. */
export function playClip(model, mixer) {
  const clips = [...model.animations].sort((a, b) => a.name.length - b.name.length);
  const named = (pattern) => clips.find(({ name }) => pattern.test(name));
  const clip = named(/walk/i) ?? named(/idle/i) ?? model.animations[0];
  if (clip) mixer.clipAction(clip).play();
}

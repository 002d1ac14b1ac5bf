// To show your own model, put its folder in bundles/hello.bundle, and change the name here.
import model from 'object!hello.bundle/mesh/crate.json';
import * as THREE from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { library } from 'virtual:three-bundles';
import { frame, playClip } from './model.js';

const sun = new THREE.DirectionalLight(0xffffff, 2);
sun.position.set(2, 4, 3);
const scene = new THREE.Scene().add(model, sun, new THREE.HemisphereLight(0xffffff, 0x444455, 1.5));
const camera = new THREE.PerspectiveCamera(40);
const renderer = new THREE.WebGLRenderer({ antialias: true, alpha: true });
document.body.append(renderer.domElement);

function resize() {
  renderer.setPixelRatio(devicePixelRatio);
  renderer.setSize(innerWidth, innerHeight);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
}
addEventListener('resize', resize);
resize();

const controls = new OrbitControls(camera, renderer.domElement);
controls.enableDamping = true;
controls.target.copy(frame(model, camera));

const mixer = new THREE.AnimationMixer(model);
playClip(model, mixer);

let lastTime;
renderer.setAnimationLoop((time) => {
  mixer.update((time - (lastTime ?? time)) / 1000);
  lastTime = time;
  controls.update();
  // In a streamed build, this fetches the detail that the camera can see.
  library.update(renderer, scene, camera);
  renderer.render(scene, camera);
});

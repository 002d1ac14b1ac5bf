// The bundle's main.js gives the scene and its camera, and the bundle's scripts move what is in it.
define(['../shared/stage', 'bundle!space.bundle'], (show, { scene, camera }) => show({ scene, camera }));

// The app knows nothing of the effect: its material and its script both come with the bundle.
define(['../shared/stage', 'object!dissolve.bundle/studio.json'], (show, scene) => show({ scene }));

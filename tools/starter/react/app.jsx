import { Canvas, useFrame, useThree } from '@react-three/fiber';
import { useLayoutEffect, useMemo } from 'react';
import { AnimationMixer } from 'three';
import { useInstance, useStreaming } from 'three-bundles/react';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { frame, playClip } from './model.js';

export function App() {
  // To show your own model, put its folder in bundles/hello.bundle, and change the name here.
  const model = useInstance('object!hello.bundle/mesh/crate.json');
  return (
    <Canvas camera={{ fov: 40 }} flat>
      <directionalLight position={[2, 4, 3]} intensity={2} />
      <hemisphereLight args={[0xffffff, 0x444455, 1.5]} />
      <Orbit around={model} />
      <Animated model={model} />
    </Canvas>
  );
}

function Animated({ model }) {
  const mixer = useMemo(() => new AnimationMixer(model), [model]);
  useLayoutEffect(() => {
    playClip(model, mixer);
    return () => mixer.stopAllAction();
  }, [model, mixer]);
  useFrame((_, seconds) => mixer.update(seconds));
  return <primitive object={model} />;
}

function Orbit({ around }) {
  const { camera, gl } = useThree();
  const controls = useMemo(() => new OrbitControls(camera), [camera]);
  useLayoutEffect(() => {
    controls.enableDamping = true;
    controls.target.copy(frame(around, camera));
    controls.connect(gl.domElement);
    return () => controls.disconnect();
  }, [around, camera, controls, gl]);
  useFrame(() => controls.update());
  // In a streamed build, this fetches the detail that the camera can see.
  useFrame(useStreaming());
  return null;
}

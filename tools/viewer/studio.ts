import {
  BufferGeometry,
  DataTexture,
  DirectionalLight,
  Group,
  HemisphereLight,
  LineSegments,
  LinearFilter,
  MathUtils,
  PMREMGenerator,
  SRGBColorSpace,
  ShaderMaterial,
  Vector3,
  type Box3,
  type Object3D,
  type Texture,
  type WebGLRenderer,
} from 'three';
import { RoomEnvironment } from 'three/addons/environments/RoomEnvironment.js';

export const ENVIRONMENT_INTENSITY = 0.45;

export function studioLights(): Group {
  const key = new DirectionalLight(0xfff3e2, 2);
  const rim = new DirectionalLight(0xa9c4ff, 0.9);
  key.position.set(-1.5, 4, 3);
  rim.position.set(3, 1, -2);
  return new Group().add(key, rim, new HemisphereLight(0xdfe8ff, 0x4a4038, 0.5));
}

/** A pool of light. On a clear canvas over a CSS gradient, additive materials would leave black patches. */
export function studioBackdrop(): Texture {
  const size = 64;
  const [centre, edge] = [
    [43, 51, 65, 255],
    [18, 21, 28, 255],
  ];
  const pixels = Uint8Array.from({ length: size * size * 4 }, (_, at) => {
    const [x, y] = [(at >> 2) % size, Math.floor((at >> 2) / size)];
    const away = Math.hypot(x / size - 0.5, y / size - 0.56);
    return Math.round(MathUtils.lerp(centre[at % 4], edge[at % 4], MathUtils.smoothstep(away, 0, 0.62)));
  });
  return Object.assign(new DataTexture(pixels, size, size), {
    colorSpace: SRGBColorSpace,
    magFilter: LinearFilter,
    needsUpdate: true,
  });
}

/** Something for metals to reflect. */
export function studioEnvironment(renderer: WebGLRenderer): Texture {
  const [generator, room] = [new PMREMGenerator(renderer), new RoomEnvironment()];
  const { texture } = generator.fromScene(room, 0.04, 0.1, 100, { size: 64 });
  generator.dispose();
  room.dispose();
  return texture;
}

/** A floor of unit cells that fades towards its edge. */
export function studioGrid(): Object3D {
  const material = new ShaderMaterial({
    transparent: true,
    depthWrite: false,
    allowOverride: false,
    vertexShader: `varying vec2 cell;
      void main() {
        cell = position.xz;
        gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
      }`,
    fragmentShader: `varying vec2 cell;
      void main() { gl_FragColor = vec4(0.55, 0.6, 0.7, 0.3 - 0.3 * smoothstep(2.0, 14.0, length(cell))); }`,
  });
  // One line for each side of a cell: a software renderer drops a long line that passes behind the camera.
  const steps = Array.from({ length: 28 }, (_, at) => at - 14);
  const ends = steps.flatMap((x) =>
    steps.flatMap((z) => [
      [x, z],
      [x + 1, z],
      [x, z],
      [x, z + 1],
    ]),
  );
  return new LineSegments(
    new BufferGeometry().setFromPoints(ends.map(([x, z]) => new Vector3(x, 0, z))),
    material,
  );
}

/** Lays the grid under a box. A cell is a power of ten or half of one, so that it gives the scale. */
export function fitGrid(grid: Object3D, box: Box3): void {
  const reach = box.getSize(new Vector3()).length();
  const power = 10 ** Math.ceil(Math.log10(reach / 16));
  const cell = power > reach / 8 ? power / 2 : power;
  box.getCenter(grid.position).divideScalar(cell).round().multiplyScalar(cell);
  grid.position.y = box.min.y - reach / 1000;
  grid.scale.setScalar(cell);
}

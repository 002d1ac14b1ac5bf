import {
  BufferAttribute,
  Group,
  Material,
  Mesh,
  MeshBasicMaterial,
  Object3D,
  PlaneGeometry,
  ShaderMaterial,
  SphereGeometry,
  Sprite,
  Texture,
  type CubeTexture,
} from 'three';
import { sampleObjectFor } from '../../lib/gpu/warm-up.js';
import { applyShadowMaterials } from '../../lib/kinds/object/shadows.js';
import type { Exhibit } from './stage.js';

const CHECKERBOARD = `void main() {
  vec2 cell = floor(gl_FragCoord.xy / ${(10 * Math.min(devicePixelRatio, 2)).toFixed(1)});
  gl_FragColor = vec4(vec3(0.24 + 0.12 * mod(cell.x + cell.y, 2.0)), 1.0);
}`;

/** Each face's column and row in the unfolded cube, and its direction in GLSL, for p from -1 to 1 with y upwards. */
const CUBE_FACES = [
  [1, 0, '1.0, p.y, -p.x'],
  [-1, 0, '-1.0, p.y, p.x'],
  [0, 1, 'p.x, 1.0, -p.y'],
  [0, -1, 'p.x, -1.0, p.y'],
  [0, 0, 'p.x, p.y, 1.0'],
  [2, 0, '-p.x, p.y, -1.0'],
] as const;

/** Nothing for a resource that is not drawn. */
export function exhibitOf(value: unknown): Exhibit | undefined {
  if (value instanceof Texture) return textureExhibit(value);
  if (value instanceof Material) return materialExhibit(value);
  return value instanceof Object3D ? { object: value } : undefined;
}

function materialExhibit(material: Material): Exhibit {
  const object = applyShadowMaterials(sampleObjectFor(material));
  if (object instanceof Sprite) return { object };
  const geometry = new SphereGeometry(1, 96, 48);
  // Under `vertexColors`, a shape with none would be black.
  const white = new Float32Array(geometry.attributes.position.count * 3).fill(1);
  geometry.setAttribute('color', new BufferAttribute(white, 3));
  return {
    object: Object.assign(object, { geometry: withEveryChannel(geometry) }),
    dispose: () => geometry.dispose(),
  };
}

/** The image over a checkerboard. A cube is unfolded into a cross. */
function textureExhibit(texture: Texture): Exhibit {
  const isCube = (texture as CubeTexture).isCubeTexture;
  const geometry = withEveryChannel(new PlaneGeometry(isCube ? 1 : texture.width / texture.height, 1));
  const checkerboard = new ShaderMaterial({ fragmentShader: CHECKERBOARD, depthWrite: false });
  const materials: Material[] = [checkerboard];
  const object = new Group();
  const addTile = (material: Material, x = 0, y = 0): void => {
    materials.push(Object.assign(material, { transparent: true, toneMapped: false }));
    for (const layer of [checkerboard, material])
      object.add(new Mesh(geometry, layer).translateX(x).translateY(y));
  };
  if (isCube) for (const [x, y, direction] of CUBE_FACES) addTile(cubeFace(texture, direction), x, y);
  else addTile(new MeshBasicMaterial({ map: texture }));
  return { object, flat: true, dispose: () => [geometry, ...materials].forEach((part) => part.dispose()) };
}

const cubeFace = (cube: Texture, direction: string): Material =>
  new ShaderMaterial({
    uniforms: { cube: { value: cube } },
    vertexShader: `varying vec2 p;
      void main() {
        p = uv * 2.0 - 1.0;
        gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
      }`,
    fragmentShader: `uniform samplerCube cube;
      varying vec2 p;
      void main() { gl_FragColor = linearToOutputTexel(textureCube(cube, vec3(${direction}))); }`,
  });

/** A texture may read any of four sets of UVs. */
function withEveryChannel<G extends PlaneGeometry | SphereGeometry>(geometry: G): G {
  for (const name of ['uv1', 'uv2', 'uv3']) geometry.setAttribute(name, geometry.attributes.uv);
  return geometry;
}

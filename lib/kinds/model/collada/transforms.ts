import { MathUtils, Matrix4, Quaternion, Vector3 } from 'three';
import { childrenOf, numbersIn } from './xml.js';

export interface Transform {
  type: string;
  sid: string | null;
  values: number[];
}

export const TRANSFORM_SIZES: Record<string, number> = {
  matrix: 16,
  translate: 3,
  rotate: 4,
  scale: 3,
  lookat: 9,
  skew: 7,
};

export const transformsOf = (node: Element): Transform[] =>
  childrenOf(node, ...Object.keys(TRANSFORM_SIZES)).map((element) => ({
    type: element.nodeName,
    sid: element.getAttribute('sid'),
    values: numbersIn(element),
  }));

export const productOf = (transforms: Transform[]): Matrix4 =>
  transforms.reduce((product, transform) => product.multiply(matrixOf(transform)), new Matrix4());

function matrixOf({ type, values }: Transform): Matrix4 {
  const matrix = new Matrix4();
  const vector = (at: number): Vector3 => new Vector3().fromArray(values, at);
  switch (type) {
    case 'translate':
      return matrix.setPosition(vector(0));
    case 'scale':
      return matrix.scale(vector(0));
    case 'rotate':
      return vector(0).length() > 0
        ? matrix.makeRotationAxis(vector(0).normalize(), MathUtils.degToRad(values[3]))
        : matrix;
    case 'lookat':
      return matrix.lookAt(vector(0), vector(3), vector(6)).setPosition(vector(0));
    case 'skew':
      return skew(MathUtils.degToRad(values[0]), vector(1), vector(4).normalize());
    default:
      return matrix.fromArray(values).transpose();
  }
}

/** As in RenderMan: points slide `along` one axis, so far that the other axis turns by the angle. */
function skew(angle: number, turned: Vector3, along: Vector3): Matrix4 {
  const across = turned.clone().projectOnPlane(along).normalize();
  const before = Math.atan2(turned.dot(along), turned.dot(across));
  const slope = Math.tan(before + angle) - Math.tan(before);
  const [x, y, z] = across
    .toArray()
    .map((share, axis) => new Vector3().setComponent(axis, 1).addScaledVector(along, slope * share));
  return new Matrix4().makeBasis(x, y, z);
}

export interface Pose {
  position: Vector3;
  quaternion: Quaternion;
  scale: Vector3;
  /** Scaled to a line or a point, so that the matrix does not tell its rotation. */
  isCollapsed: boolean;
  /** The three parts do not add up to the matrix. */
  isSheared: boolean;
}

/** Unlike `Matrix4.decompose`, this takes a scale of 0. */
export function poseOf(matrix: Matrix4): Pose {
  const axes = [0, 1, 2].map((at) => new Vector3().setFromMatrixColumn(matrix, at));
  const scale = new Vector3().fromArray(axes.map((axis) => axis.length()));
  if (matrix.determinant() < 0) {
    scale.x *= -1;
    axes[0].negate();
  }
  const isCollapsed = axes.filter((axis) => axis.normalize().length() === 0).length > 1;
  axes.forEach((axis, at) => axis.length() || axis.crossVectors(axes[(at + 1) % 3], axes[(at + 2) % 3]));
  const quaternion = new Quaternion();
  if (!isCollapsed)
    quaternion.setFromRotationMatrix(new Matrix4().makeBasis(axes[0], axes[1], axes[2])).normalize();
  const position = new Vector3().setFromMatrixPosition(matrix);
  const size = Math.max(...scale.toArray().map(Math.abs));
  const isSheared = new Matrix4()
    .compose(position, quaternion, scale)
    .elements.some((value, at) => at % 4 < 3 && Math.abs(value - matrix.elements[at]) > size * 1e-3);
  return { position, quaternion, scale, isCollapsed, isSheared };
}

import { Interpolant, type KeyframeTrack } from 'three';

/** glTF's cubic Hermite spline. Each key has an in-tangent, a value and an out-tangent, in that order. */
class CubicSpline extends Interpolant {
  isRotation = false;

  override copySampleValue_(key: number): Interpolant['resultBuffer'] {
    const start = (3 * key + 1) * this.valueSize;
    for (let at = 0; at < this.valueSize; at++) this.resultBuffer[at] = this.sampleValues[start + at];
    return this.resultBuffer;
  }

  interpolate_(next: number, start: number, time: number, end: number): Interpolant['resultBuffer'] {
    const { resultBuffer: result, sampleValues: values, valueSize: size } = this;
    const span = end - start;
    const t = (time - start) / span;
    const blend = t * t * (3 - 2 * t);
    // The last key's value and out-tangent, and the next key's in-tangent and value, lie in a row.
    const weights = [1 - blend, span * t * (1 - t) ** 2, span * t * t * (t - 1), blend];
    let squares = 0;
    for (let axis = 0; axis < size; axis++) {
      let sum = 0;
      for (let term = 0; term < 4; term++) sum += weights[term] * values[(3 * next - 2 + term) * size + axis];
      squares += (result[axis] = sum) ** 2;
    }
    if (this.isRotation && squares > 0)
      for (let axis = 0; axis < size; axis++) result[axis] /= Math.sqrt(squares);
    return result;
  }
}

/** A track's `createInterpolant`. By the flag, three's AnimationUtils and GLTFExporter know such a track. */
export const cubicSpline = Object.assign(
  function (this: KeyframeTrack, result: Float32Array): Interpolant {
    const spline = new CubicSpline(this.times, this.values, this.getValueSize() / 3, result);
    spline.isRotation = this.ValueTypeName === 'quaternion';
    return spline;
  },
  { isInterpolantFactoryMethodGLTFCubicSpline: true },
);

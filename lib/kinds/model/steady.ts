import type { Color, Mesh, Object3D } from 'three';

interface Numbers {
  toArray(): number[];
  fromArray(values: number[]): unknown;
}

function round(numbers: Numbers): void {
  numbers.fromArray(
    numbers.toArray().map((value) => (Math.abs(value) < 1e-14 ? 0 : Number(value.toPrecision(12)))),
  );
}

/**
 * Engines differ in the last digit of a sine or a power. This drops it from the transforms and colours that one of
 * three's loaders has worked out, so that a browser reads a file as `pack` does.
 */
export function steady(root: Object3D): void {
  root.traverse((object) => {
    const { position, quaternion, scale, matrix, material = [] } = object as Mesh;
    const values = [object, material]
      .flat()
      .flatMap((owner) => Object.values(owner) as (Color | undefined)[]);
    [
      position,
      quaternion,
      scale,
      matrix,
      ...values.filter((value): value is Color => value?.isColor === true),
    ].forEach(round);
  });
}

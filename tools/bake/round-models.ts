import type { Rounding } from '../../lib/formats/baked/encode-geometry.js';
import { floats, type GeometryData, type ModelData } from '../../lib/formats/model-data.js';
import type { Draft } from './draft.js';
import { Quantizer } from './quantize.js';

/** Steps to a unit, for the attributes that only an optimised pack rounds. */
const FURTHER_ROUNDING = [
  ['color', 4096],
  ['skinWeight', 1024],
] as const;

const hasPositions = ({ attributes: [first] }: GeometryData): boolean =>
  first?.name === 'position' && first.itemSize === 3;

/** Chooses the rounding of each geometry of each model. Nothing where it stays exact. */
export function roundingsOf(
  { models, report }: Draft,
  optimize: boolean,
): Map<string, (Rounding | undefined)[]> {
  const empty: GeometryData = { attributes: [floats('position', [], 3)] };
  const shapes = [...models].map(([path, model]): [string, ModelData] => [
    path,
    { ...model, geometries: model.geometries.map((geometry) => (hasPositions(geometry) ? geometry : empty)) },
  ]);
  const quantizer = new Quantizer(new Map(shapes));
  const roundings = shapes.map(([path, { geometries }]) => {
    const chosen = quantizer
      .roundings(path)
      .map((rounding, at) =>
        geometries[at] === empty
          ? undefined
          : optimize
            ? new Map([...rounding, ...FURTHER_ROUNDING])
            : rounding,
      );
    return [path, chosen] as const;
  });
  report.errors.push(...quantizer.report());
  return new Map(roundings);
}

import { isEmbedded } from '../../lib/formats/pack/entries.js';
import type { FileReport } from './report.js';

export type Totals = Required<Pick<FileReport, 'size' | 'compressed' | 'triangles' | 'gpuBytes'>>;

const sum = (values: readonly (number | undefined)[]): number =>
  values.reduce((total: number, value = 0) => total + value, 0);

/** What a bundle's files come to. An image that many models embed is on the GPU once. */
export function totalsOf(files: readonly FileReport[]): Totals {
  const owners = files.filter((file) => !onlyPlacesOthers(file) && !isEmbedded(file.path));
  const images = new Map(files.flatMap(({ embeddedImages = {} }) => Object.entries(embeddedImages)));
  const ownBytes = ({ gpuBytes = 0, embeddedImages = {} }: FileReport): number =>
    gpuBytes - sum(Object.values(embeddedImages));
  return {
    size: sum(files.map(({ size }) => size)),
    compressed: sum(files.map(({ compressed }) => compressed)),
    triangles: sum(owners.map(({ triangles }) => triangles)),
    gpuBytes: sum([...owners.map(ownBytes), ...images.values()]),
  };
}

/** Such a JSON file has the triangles and memory of the files that it places. */
const onlyPlacesOthers = ({ path, kind, needs, baked }: FileReport): boolean =>
  path.endsWith('.json') &&
  kind !== 'geometry' &&
  !baked &&
  needs.some((need) => !/\/(material|script)\//.test(need));

import { isEmbedded } from '../../lib/formats/pack/entries.js';

/** Something that `check` has to say. */
export interface Finding {
  severity: 'error' | 'warning';
  code: string;
  /** The bundle's name and the file's path in it. */
  file: string;
  line?: number;
  message: string;
}

export interface ListedFile {
  path: string;
  /** Absent for a companion. */
  kind?: string;
  size: number;
}

export interface FileReport extends ListedFile {
  /** Under brotli. A baked model has an even share of its block's sizes. */
  compressed: number;
  triangles?: number;
  width?: number;
  height?: number;
  /** A model's has its geometry and the images that it embeds. */
  gpuBytes?: number;
  /** The GPU bytes of each of those images, under a name that is the same in every model that embeds it. */
  embeddedImages?: Record<string, number>;
  baked?: boolean;
  /** The format of an image that was encoded again. */
  storedAs?: string;
  /** In a streamed build, the full one among them. A model has as many as its geometry with the most. */
  levels?: number;
  /** An earlier file with the same bytes. */
  duplicateOf?: string;
  /** Files as a finding names them, in this bundle or another. */
  needs: string[];
  neededBy: string[];
}

export interface BundleReport {
  name: string;
  files: FileReport[];
  findings: Finding[];
}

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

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

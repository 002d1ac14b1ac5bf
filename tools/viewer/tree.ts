import { fileName } from '../../lib/names/paths.js';
import { compare, type ViewedFile } from './bundles.js';

export interface Folder {
  /** With a slash after it. */
  path: string;
  folders: Map<string, Folder>;
  files: ViewedFile[];
  /** All the files in it, at any depth. */
  within: ViewedFile[];
}

/** A line of the tree. */
export type Row = {
  path: string;
  name: string;
  /** 1 at the top. */
  level: number;
  /** From 1, among the `siblings` rows of its folder. */
  position: number;
  siblings: number;
} & ({ file: ViewedFile } | { folder: Folder; isOpen: boolean });

const emptyFolder = (path: string): Folder => ({ path, folders: new Map(), files: [], within: [] });

export function treeOf(files: readonly ViewedFile[]): Folder {
  const top = emptyFolder('');
  for (const file of files) {
    let folder = top;
    for (const name of file.path.split('/').slice(0, -1)) {
      const inner = folder.folders.get(name) ?? emptyFolder(`${folder.path}${name}/`);
      folder.folders.set(name, inner);
      inner.within.push(file);
      folder = inner;
    }
    folder.files.push(file);
  }
  return top;
}

/** Folders come before files. One that holds nothing but another folder shares that folder's row. */
export function rowsOf(parent: Folder, isOpen: (folder: Folder) => boolean, level = 1): Row[] {
  const folders = [...parent.folders]
    .sort(([a], [b]) => compare(a, b))
    .map(([, folder]) => innermost(folder));
  const place = (at: number): Pick<Row, 'level' | 'position' | 'siblings'> => ({
    level,
    position: at + 1,
    siblings: folders.length + parent.files.length,
  });
  return [
    ...folders.flatMap((folder, at): Row[] => {
      const { path } = folder;
      const row = {
        ...place(at),
        path,
        name: path.slice(parent.path.length, -1),
        folder,
        isOpen: isOpen(folder),
      };
      return [row, ...(row.isOpen ? rowsOf(folder, isOpen, level + 1) : [])];
    }),
    ...parent.files.map((file, at) => ({
      ...place(folders.length + at),
      path: file.path,
      name: fileName(file.path),
      file,
    })),
  ];
}

function innermost(folder: Folder): Folder {
  const [only, ...others] = folder.folders.values();
  return only && others.length === 0 && folder.files.length === 0 ? innermost(only) : folder;
}

import { accessSync, constants, readdirSync, realpathSync, statSync, type Dirent } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';

/** What systems and editors leave beside a file, and the sources that assets are exported from. */
const CLUTTER =
  /^(\..*|thumbs\.db|ehthumbs\.db|desktop\.ini|__macosx|node_modules|\$recycle\.bin|icon\r|#.*#|~\$.*)$|(~|\.(blend\d*|psd|psb|xcf|kra|ai|max|mb|ma|c4d|ztl|zpr|spp|sbs|afphoto|afdesign|aseprite|bak|orig|tmp|sw[op]|meta|prwb|bndl))$/is;

export const isClutter = (name: string): boolean => CLUTTER.test(name);

/** How a command looks at the disk. */
export interface Access {
  /** Whether a link may be followed. Without this, all may. */
  mayRead?: (file: string) => boolean;
  /** Hears of what is left out. */
  warn?: (message: string) => void;
}

export interface FolderItem {
  name: string;
  path: string;
  type: 'file' | 'folder' | 'broken link' | 'forbidden link';
}

/** Both are absolute. A folder is within itself. */
export const isWithin = (folder: string, path: string): boolean =>
  (path + sep).startsWith(folder.endsWith(sep) ? folder : folder + sep);

/** Where a path leads once links are followed, though its end may not exist yet. */
export function realPathOf(path: string): string {
  const absolute = resolve(path);
  try {
    return realpathSync.native(absolute);
  } catch {
    const parent = dirname(absolute);
    return parent === absolute ? absolute : join(realPathOf(parent), basename(absolute));
  }
}

/** The files and folders in a folder that `wanted` names, through links. What cannot be read is left out. */
export function listFolder(
  folder: string,
  { mayRead, warn }: Access = {},
  wanted = (name: string): boolean => !isClutter(name),
): FolderItem[] {
  const skip = (path: string, error: unknown): [] => {
    const { code } = error as NodeJS.ErrnoException;
    // What has gone since it was listed is no news.
    if (code !== 'ENOENT') warn?.(`${path} cannot be read (${code}), so it is skipped.`);
    return [];
  };
  const entryOf = (found: Dirent): FolderItem | [] => {
    const { name } = found;
    const path = join(folder, name);
    const isLink = found.isSymbolicLink();
    if (isLink && mayRead?.(path) === false) return { name, path, type: 'forbidden link' };
    try {
      const stats = isLink ? statSync(path) : found;
      if (!stats.isFile() && !stats.isDirectory()) return [];
      accessSync(path, constants.R_OK | (stats.isFile() ? 0 : constants.X_OK));
      return { name, path, type: stats.isFile() ? 'file' : 'folder' };
    } catch (error) {
      const isBroken = isLink && (error as NodeJS.ErrnoException).code !== 'EACCES';
      return isBroken ? { name, path, type: 'broken link' } : skip(path, error);
    }
  };
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter(({ name }) => wanted(name))
      .flatMap(entryOf);
  } catch (error) {
    return skip(folder, error);
  }
}

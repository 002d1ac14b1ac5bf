/** Paths here use forward slashes, and are not URL-encoded. */

export const fileName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

export const folderOf = (path: string): string => path.slice(0, Math.max(path.lastIndexOf('/'), 0));

/** Lower case, without the dot; empty when the name has none. */
export function extensionOf(path: string): string {
  const dot = path.lastIndexOf('.');
  return dot > path.lastIndexOf('/') ? path.slice(dot + 1).toLowerCase() : '';
}

/** Joins, and resolves `.` and `..`. The result starts with `../` when it leaves the top folder. */
export function joinPath(folder: string, path: string): string {
  const segments: string[] = [];
  for (const segment of `${folder}/${path}`.split('/')) {
    if (segment === '..' && segments.length > 0 && segments[segments.length - 1] !== '..') segments.pop();
    else if (segment !== '' && segment !== '.') segments.push(segment);
  }
  return segments.join('/');
}

export const leavesTop = (path: string): boolean => path === '..' || path.startsWith('../');

export const isRelative = (path: string): boolean => /^\.\.?(\/|$)/.test(path);

export const isUrl = (path: string): boolean => /^(\/|[a-z][a-z\d+.-]+:\/\/|data:|blob:)/i.test(path);

/** Whether a path from an index or a pack stays inside its bundle, and has only this one spelling. */
export const isInsidePath = (path: string): boolean =>
  !/(^|[/\\])\.{0,2}([/\\]|$)|^[a-z]:[/\\]|\0/i.test(path);

export const encodePath = (path: string): string =>
  /^[\w./-]*$/.test(path) ? path : path.split('/').map(encodeURIComponent).join('/');

/** Undoes percent-encoding. Exporters often write a bare `%`, and then the text is already the name. */
export function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** What two names have in common when Windows or macOS would take them for the same file. */
export const foldName = (name: string): string => name.normalize('NFC').toLowerCase();

/** Whether a model names other files by URIs, and not by paths. Its name tells even once it is baked. */
export const namesByUri = (path: string): boolean => /\.gl(tf|b)$/i.test(path);

/** A URI may end in a query or a fragment. */
export const withoutQuery = (uri: string): string => uri.replace(/(\.\w+)[?#].*$/s, '$1');

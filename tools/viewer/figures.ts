import { totalsOf } from '../analysis/report.js';
import { formatBytes, plural } from '../system/text.js';
import { COMPANION, pathFor, type Bundle, type ViewedFile } from './bundles.js';
import { breakable, byId, html } from './dom.js';

/** Values by their captions. One that is absent is left out. */
export type Figures = Record<string, string | undefined>;

/** `measured` holds what only the loaded resource can tell. */
export function drawFigures(file?: ViewedFile, measured: Figures = {}, isAnimated = false): void {
  byId('file').hidden = !file;
  if (!file) return;
  const { kind, bundle, size, compressed, triangles, width, height, gpuBytes, duplicateOf } = file;
  // mesh! and geometry! would give only the rest pose.
  const plugin = isAnimated ? 'object' : kind;
  offerToCopy(kind === COMPANION ? file.label : `${plugin}!${bundle.name}/${pathFor(plugin, file)}`);
  const figures: Figures = {
    Size: formatBytes(size),
    Compressed: bundle.isAnalysed ? formatBytes(compressed) : '…',
    'Stored as': file.baked ? 'baked' : file.storedAs,
    Triangles: triangles?.toLocaleString('en'),
    Pixels: width === undefined ? undefined : `${width} × ${height}`,
    'GPU memory': gpuBytes === undefined ? undefined : formatBytes(gpuBytes),
    ...measured,
    'Same bytes as': duplicateOf,
  };
  byId('figures').replaceChildren(
    ...Object.entries(figures).flatMap(([caption, value]) =>
      value === undefined ? [] : [html('dt', {}, caption), html('dd', {}, value)],
    ),
  );
}

function offerToCopy(reference: string): void {
  const button = byId('reference');
  button.replaceChildren(html('span', {}, ...breakable(reference)));
  button.dataset.action = 'Copy';
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(reference);
      button.dataset.action = 'Copied';
    } catch {
      // A page that is served to another machine over HTTP has no clipboard.
      getSelection()?.selectAllChildren(button);
    }
  };
}

/** How a bundle's bytes divide among the kinds. */
export function drawTotals(bundle?: Bundle): void {
  const kinds = new Map<string, { count: number; size: number }>();
  const files = [...(bundle?.files.values() ?? [])];
  const total = totalsOf(files);
  const analysed = (bytes: number): string => (bundle?.isAnalysed ? formatBytes(bytes) : '…');
  for (const { kind, size } of files) {
    const sum = kinds.get(kind) ?? { count: 0, size: 0 };
    kinds.set(kind, { count: sum.count + 1, size: sum.size + size });
  }
  byId('shares').replaceChildren(
    ...[...kinds].map(([kind, { size }]) => html('i', { 'data-kind': kind, style: `flex-grow:${size}` })),
  );
  byId('totals').replaceChildren(
    ...[...kinds].flatMap(([kind, { count, size }]) => [
      html('dt', { 'data-kind': kind }, plural(count, `${kind} file`)),
      html('dd', {}, formatBytes(size)),
    ]),
    html('dt', {}, 'Total'),
    html('dd', {}, formatBytes(total.size)),
    html('dt', {}, 'Compressed'),
    html('dd', {}, analysed(total.compressed)),
    html('dt', {}, 'GPU memory'),
    html('dd', {}, analysed(total.gpuBytes)),
  );
}

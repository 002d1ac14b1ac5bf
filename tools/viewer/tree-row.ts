import { formatBytes } from '../system/figures.js';
import { severityOf, type ViewedFile } from './bundles.js';
import { breakable, html } from './dom.js';
import { icon } from './icons.js';
import type { Row } from './tree.js';

export const ROW_PIXELS = 40;

/** The element for the row at this position. A file that has no picture yet shows its kind's icon. */
export function drawRow(
  row: Row,
  at: number,
  pictureOf: (file: ViewedFile) => Element | undefined,
): HTMLElement {
  const { path, name, level, position, siblings } = row;
  const isFile = 'file' in row;
  const findings = isFile ? row.file.findings : row.folder.within.flatMap((file) => file.findings);
  const severity = severityOf(findings);
  const kind = isFile ? row.file.kind : 'folder';
  return html(
    'div',
    {
      id: `row-${at}`,
      role: 'treeitem',
      style: `top:${at * ROW_PIXELS}px;height:${ROW_PIXELS}px;--level:${level}`,
      title: path,
      'aria-label': [name, kind, severity].filter(Boolean).join(', '),
      'aria-expanded': isFile ? undefined : row.isOpen,
      'aria-level': level,
      'aria-posinset': position,
      'aria-setsize': siblings,
      'data-kind': kind,
      'data-severity': severity,
    },
    isFile ? html('span', { class: 'thumbnail' }, pictureOf(row.file) ?? icon(kind)) : icon(kind),
    html('span', { class: 'name' }, ...breakable(name)),
    html('small', {}, isFile ? formatBytes(row.file.size) : row.folder.within.length.toLocaleString('en')),
  );
}

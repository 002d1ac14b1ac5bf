import type { Finding } from '../analysis/report.js';
import { groupUnused } from '../analysis/unused.js';
import { plural } from '../system/figures.js';
import { urlOf, type Bundle, type File } from './bundles.js';
import { byId, html, redraw } from './dom.js';

const MAX_SHOWN = 100;

/** Lists what `check` says of a bundle: the selected file's findings, then errors, then warnings. */
export function drawFindings(bundle?: Bundle, selected?: File): void {
  if (!bundle) return byId('findings').replaceChildren();
  if (!bundle.isAnalysed) {
    byId('tally').replaceChildren();
    return byId('findings').replaceChildren(html('li', { class: 'pending' }, 'Analysing…'));
  }
  const grouped = groupUnused(bundle.findings);
  const [errors, warnings] = ['error', 'warning'].map((wanted) =>
    grouped.filter(({ severity }) => severity === wanted),
  );
  byId('tally').replaceChildren(
    ...[errors, warnings].flatMap(({ length, 0: first }) =>
      first ? html('b', { 'data-severity': first.severity }, plural(length, first.severity)) : [],
    ),
  );
  const own = selected?.findings ?? [];
  const ordered = [
    ...new Set([...own.filter(({ severity }) => severity === 'error'), ...own, ...errors, ...warnings]),
  ];
  const items = ordered.slice(0, MAX_SHOWN).map((finding) => item(finding, bundle, selected));
  if (ordered.length === 0) items.push(html('li', { class: 'clean' }, 'No errors and no warnings'));
  if (ordered.length > MAX_SHOWN)
    items.push(
      html(
        'li',
        {},
        `three-bundles check lists the other ${(ordered.length - MAX_SHOWN).toLocaleString('en')}.`,
      ),
    );
  redraw(byId('findings'), items, 'a');
}

function item(
  { severity, code, file: label, line, message }: Finding,
  bundle: Bundle,
  selected?: File,
): HTMLElement {
  const path = label.slice(bundle.name.length + 1) || label;
  const file = bundle.files.get(path);
  return html(
    'li',
    { 'data-severity': severity, class: label === selected?.label ? 'own' : undefined },
    html('small', {}, `${severity} · ${code}`),
    html(file ? 'a' : 'span', { href: file && `#${urlOf(file)}` }, line ? `${path}:${line}` : path),
    html('p', {}, message),
  );
}

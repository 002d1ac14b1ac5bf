import type { Finding } from '../analysis/report.js';
import { groupUnused } from '../analysis/unused.js';
import { plural } from '../system/text.js';
import { severityOf, urlOf, type Bundle, type ViewedFile } from './bundles.js';
import { byId, html, redraw } from './dom.js';

const MAX_SHOWN = 100;

/** Lists what `check` says of a bundle: the selected file's findings, then errors, then warnings. */
export function drawFindings(bundle?: Bundle, selected?: ViewedFile): void {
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
    ...[errors, warnings].flatMap((group) => {
      const severity = severityOf(group);
      return severity ? html('b', { 'data-severity': severity }, plural(group.length, severity)) : [];
    }),
  );
  const own = selected?.findings ?? [];
  const ordered = [
    ...new Set([...own.filter(({ severity }) => severity === 'error'), ...own, ...errors, ...warnings]),
  ];
  const items = ordered.slice(0, MAX_SHOWN).map((finding) => item(finding, bundle, selected));
  if (ordered.length === 0) items.push(html('li', { class: 'clean' }, 'No errors and no warnings'));
  const rest = ordered.length - MAX_SHOWN;
  if (rest > 0)
    items.push(html('li', {}, `three-bundles check lists the other ${rest.toLocaleString('en')}.`));
  redraw(byId('findings'), items, 'a');
}

function item(
  { severity, code, file: label, line, message }: Finding,
  bundle: Bundle,
  selected?: ViewedFile,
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

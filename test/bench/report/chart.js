import { kit } from '../suites/kit.js';
import { number } from './tables.js';

const OURS = ['folder', 'raw', 'lossless', 'quantised'];
const PEERS = ['obj', 'glb', 'merged', 'gltfpack', 'gltfpack-cz'];

const [WIDTH, TOP, ROW, BAR, LABELS, PANEL, LONGEST] = [860, 44, 28, 18, 230, 315, 230];

const PANELS = [
  { title: 'Time until ready at 20 Mbit/s + 40 ms', unit: 'ms', value: ({ ms }) => ms },
  { title: 'Bytes sent', unit: 'kB', value: ({ bytes }) => bytes / 1000 },
];

/** The chart has its own background, since a page's theme need not be the one that the media query sees. */
const STYLE = `
text { font: 13px -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif; fill: #1f2328 }
.strong { font-weight: 600 } .paper { fill: #fff } .peer { fill: #8c959f } .ours { fill: #0969da }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 } .paper { fill: #0d1117 } .peer { fill: #6e7681 } .ours { fill: #4493f8 }
}`;

/** An SVG bar chart of the kit's routes at 20 Mbit/s, slowest first. */
export function chart({ routes }) {
  const rows = [...PEERS, ...OURS]
    .filter((id) => routes[id]?.['20mbit'])
    .map((id) => ({ label: kit.routes[id], ours: OURS.includes(id), ...routes[id]['20mbit'] }))
    .sort((a, b) => b.ms - a.ms);
  if (rows.length === 0) throw new Error('--chart needs routes of the kit suite, measured at 20mbit.');

  const text = (x, y, content, strong, anchor = 'start') =>
    `<text x="${x}" y="${y}" text-anchor="${anchor}"${strong ? ' class="strong"' : ''}>${content}</text>`;
  const top = (at) => TOP + at * ROW;
  const panels = PANELS.flatMap(({ title, unit, value }, panel) => {
    const x = LABELS + panel * PANEL;
    const largest = Math.max(...rows.map(value));
    const bars = rows.flatMap((row, at) => {
      const width = Math.max(1, Math.round((value(row) / largest) * LONGEST));
      return [
        `<rect class="${row.ours ? 'ours' : 'peer'}" x="${x}" y="${top(at)}" width="${width}" height="${BAR}" rx="2"/>`,
        text(x + width + 6, top(at) + 14, `${number(value(row))} ${unit}`, row.ours),
      ];
    });
    return [text(x, TOP - 16, title, true), ...bars];
  });
  const height = top(rows.length) + 8;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">`,
    '<title>Load time and bytes sent for each route. Shorter is better.</title>',
    `<style>${STYLE}</style>`,
    `<rect class="paper" width="${WIDTH}" height="${height}" rx="6"/>`,
    ...rows.map(({ label, ours }, at) => text(LABELS - 12, top(at) + 14, label, ours, 'end')),
    ...panels,
    '</svg>\n',
  ].join('\n');
}

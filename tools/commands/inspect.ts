import type { Command } from 'commander';
import { didYouMean } from '../../lib/names/nearest.js';
import { fileName } from '../../lib/names/paths.js';
import { errorsIn } from '../analysis/check.js';
import { totalsOf, type BundleReport, type FileReport } from '../analysis/report.js';
import { resolveWithBuilds } from '../disk/find-bundles.js';
import { UsageError, type Terminal } from '../system/terminal.js';
import { formatBytes, plural } from '../system/text.js';

export function addInspectCommand(program: Command, terminal: Terminal): void {
  program
    .command('inspect')
    .description("show a bundle's sizes, triangles, textures and duplicates, or who needs one file")
    .argument('<bundle>', 'a bundle folder, a pack, a build, or a folder that holds bundles')
    .argument('[file]', 'show what needs this file, and what it needs')
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      '\nExamples:\n  three-bundles inspect ships.bundle.prwb\n  three-bundles inspect bundles texture/hull.png',
    )
    .action(async (name: string, file: string | undefined, { json }: { json?: boolean }) => {
      const { analyze } = await import('../analysis/analyze.js');
      const reports = await analyze(resolveWithBuilds([name], { warn: terminal.note }), {
        warn: terminal.note,
        compress: true,
        onStep: terminal.progress('reading'),
      });
      const [unopened] = reports.flatMap(({ files, findings }) =>
        files.length === 0 ? findings.filter(({ severity }) => severity === 'error') : [],
      );
      if (unopened) throw new UsageError(`${unopened.file}: ${unopened.code}: ${unopened.message}`);
      if (file !== undefined) showFile(terminal, reports, file.replaceAll('\\', '/'), json);
      else if (json) terminal.json({ bundles: reports });
      else for (const report of reports) showTable(terminal, report);
    });
}

function showTable(terminal: Terminal, { name, files, findings }: BundleReport): void {
  const bytes = (value?: number): string => (value === undefined ? '' : formatBytes(value));
  const { size, compressed, triangles, gpuBytes } = totalsOf(files);
  const row = (file: FileReport): string[] => [
    file.path,
    file.kind ?? '',
    bytes(file.size),
    bytes(file.compressed),
    file.triangles?.toLocaleString('en') ?? '',
    file.width === undefined ? '' : `${file.width} × ${file.height}`,
    bytes(file.gpuBytes),
    storageOf(file),
  ];
  const total = [
    plural(files.length, 'file'),
    '',
    bytes(size),
    bytes(compressed),
    triangles.toLocaleString('en'),
    '',
    bytes(gpuBytes),
    '',
  ];
  const heading = [name, 'kind', 'size', 'brotli', 'triangles', 'pixels', 'GPU', ''];
  for (const line of tableLines([heading, ...files.map(row), total])) terminal.print(line);
  if (errorsIn(findings) > 0)
    terminal.print(`${plural(errorsIn(findings), 'error')}: run \`three-bundles check\` to see them.`);
  terminal.print();
}

function storageOf({ baked, duplicateOf, storedAs, levels }: FileReport): string {
  const form = baked ? 'baked' : duplicateOf ? `duplicate of ${duplicateOf}` : storedAs;
  return [form, levels && plural(levels, 'level')].filter(Boolean).join(', ');
}

/** The heading and the total are ruled off. The columns of figures, all but the first two and the last, align right. */
function tableLines(rows: readonly string[][]): string[] {
  const gap = '  ';
  const widths = rows[0].map((_, column) =>
    rows.reduce((most, cells) => Math.max(most, cells[column].length), 0),
  );
  const pad = (cell: string, column: number): string =>
    column < 2 || column === widths.length - 1 ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  const rule = '-'.repeat(rows[0].slice(0, -1).map(pad).join(gap).length);
  return rows.flatMap((cells, at) => {
    const line = cells.map(pad).join(gap).trimEnd();
    return at === 1 || at === rows.length - 1 ? [rule, line] : line;
  });
}

function showFile(
  terminal: Terminal,
  reports: readonly BundleReport[],
  wanted: string,
  json?: boolean,
): void {
  const all = new Map<string, FileReport>(
    reports.flatMap(({ name, files }) => files.map((file) => [`${name}/${file.path}`, file] as const)),
  );
  const matches = [...all].filter(
    ([label]) => `/${label}`.endsWith(`/${wanted}`) || wanted.endsWith(`/${label}`),
  );
  if (matches.length === 0) {
    const names = [...all.values()].map(({ path }) => (wanted.includes('/') ? path : fileName(path)));
    throw new UsageError(`There is no file ${wanted}.${didYouMean(wanted, names)}`);
  }
  const results = matches.map(([label, file]) => {
    const users = new Set(file.neededBy);
    for (const user of users) for (const next of all.get(user)?.neededBy ?? []) users.add(next);
    return { file: label, ...file, neededIndirectlyBy: [...users].slice(file.neededBy.length) };
  });
  if (json) return terminal.json({ files: results });
  for (const { file, needs, neededBy, neededIndirectlyBy } of results) {
    terminal.print(file);
    for (const label of neededBy) terminal.print(`  needed by ${label}`);
    for (const label of neededIndirectlyBy) terminal.print(`  needed, through those, by ${label}`);
    if (neededBy.length === 0) terminal.print('  needed by no file here');
    for (const label of needs) terminal.print(`  needs ${label}`);
  }
}

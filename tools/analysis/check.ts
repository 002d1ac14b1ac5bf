import { plural } from '../system/text.js';
import type { Terminal } from '../system/terminal.js';
import type { AnalysisOptions } from './analysis.js';
import type { Finding } from './report.js';
import { groupUnused } from './unused.js';

export async function check(
  targets: readonly string[],
  terminal: Terminal,
  options: Pick<AnalysisOptions, 'external' | 'loaded'> = {},
): Promise<Finding[]> {
  const { analyze } = await import('./analyze.js');
  const onStep = terminal.progress('checking');
  const reports = await analyze(targets, { ...options, warn: terminal.note, onStep });
  return reports.flatMap(({ findings }) => findings);
}

export const errorsIn = (findings: readonly Finding[]): number =>
  findings.filter(({ severity }) => severity === 'error').length;

export function printFindings(terminal: Terminal, all: readonly Finding[]): void {
  const findings = groupUnused(all);
  for (const { file, line, severity, code, message } of findings) {
    terminal.print(`${file}${line ? `:${line}` : ''}: ${severity} ${code}: ${message}`);
  }
  const errors = errorsIn(findings);
  terminal.print(
    findings.length === 0
      ? 'No problems found.'
      : `${plural(errors, 'error')}, ${plural(findings.length - errors, 'warning')}`,
  );
}

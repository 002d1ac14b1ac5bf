import type { Command } from 'commander';
import type { Finding } from '../analysis/report.js';
import { resolveTargets } from '../bundle/find-bundles.js';
import { plural } from '../system/figures.js';
import type { Terminal } from '../system/terminal.js';

export function addCheckCommand(program: Command, terminal: Terminal): void {
  program
    .command('check')
    .description('load every file and follow every reference, and report what is wrong')
    .argument('<bundle...>', 'bundle folders, packs, or folders that hold bundles')
    .option('--external <name...>', 'bundles that the app gets from elsewhere')
    .option('--json', 'print the findings as JSON')
    .addHelpText('after', '\nExits with 1 if there is an error.\n\nExample:\n  three-bundles check bundles')
    .action(async (names: string[], { json, external }: { json?: boolean; external?: string[] }) => {
      const findings = await check(resolveTargets(names, { warn: terminal.note }), terminal, external);
      const errors = errorsIn(findings);
      if (json) terminal.json({ errors, warnings: findings.length - errors, findings });
      else printFindings(terminal, findings);
      if (errors > 0) terminal.exitCode = 1;
    });
}

export async function check(
  targets: readonly string[],
  terminal: Terminal,
  external?: string[],
): Promise<Finding[]> {
  const { analyze } = await import('../analysis/analyze.js');
  return (
    await analyze(targets, { external, warn: terminal.note, onStep: terminal.progress('checking') })
  ).flatMap(({ findings }) => findings);
}

export const errorsIn = (findings: readonly Finding[]): number =>
  findings.filter(({ severity }) => severity === 'error').length;

export function printFindings(terminal: Terminal, findings: readonly Finding[]): void {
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

import type { Command } from 'commander';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { check, errorsIn, printFindings } from '../analysis/check.js';
import type { Finding } from '../analysis/report.js';
import { resolveTargets } from '../bundle/find-bundles.js';
import { BundleFolder } from '../bundle/folder.js';
import type { Terminal } from '../system/terminal.js';

export function addCheckCommand(program: Command, terminal: Terminal): void {
  program
    .command('check')
    .description('load every file and follow every reference, and report what is wrong')
    .argument('<bundle...>', 'bundle folders, packs, or folders that hold bundles, such as an app')
    .option('--external <name...>', 'bundles that the app gets from elsewhere')
    .option('--json', 'print the findings as JSON')
    .addHelpText('after', '\nExits with 1 if there is an error.\n\nExample:\n  three-bundles check bundles')
    .action(async (names: string[], { json, external }: { json?: boolean; external?: string[] }) => {
      const ofBundles = await check(resolveTargets(names, { warn: terminal.note }), terminal, external);
      const apps = await checkApps(names, terminal, external);
      const findings = [
        ...apps.findings,
        ...ofBundles.filter(({ code, file }) => code !== 'UNUSED' || !apps.named.has(file)),
      ];
      const errors = errorsIn(findings);
      if (json) terminal.json({ errors, warnings: findings.length - errors, findings });
      else printFindings(terminal, findings);
      if (errors > 0) terminal.exitCode = 1;
    });
}

/** What is wrong with the names in the code of each folder that is an app, and the files that it names. */
async function checkApps(
  names: readonly string[],
  terminal: Terminal,
  external?: string[],
): Promise<{ findings: Finding[]; named: Set<string> }> {
  const result = { findings: [] as Finding[], named: new Set<string>() };
  const access = { warn: terminal.note };
  const targets = resolveTargets(names, access);
  const around = names.filter((name) => !targets.includes(resolve(name)));
  if (around.length === 0) return result;
  const { checkApp } = await import('../site/check-app.js');
  const folders = targets
    .filter((target) => statSync(target).isDirectory())
    .map((target) => new BundleFolder(target, access));
  for (const name of around) {
    const { findings, named } = await checkApp(name, folders, access, external);
    result.findings.push(...findings);
    for (const label of named) result.named.add(label);
  }
  return result;
}

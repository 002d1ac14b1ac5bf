import type { Command } from 'commander';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { check, errorsIn, printFindings } from '../analysis/check.js';
import { resolveTargets } from '../bundle/find-bundles.js';
import { BundleFolder } from '../bundle/folder.js';
import type { Access } from '../bundle/listing.js';
import type { AppCheck } from '../site/check-app.js';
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
      const access = { warn: terminal.note };
      const targets = resolveTargets(names, access);
      const apps = names.filter((name) => !targets.includes(resolve(name)));
      const ofApps = await checkApps(apps, targets, access, external);
      const loaded = new Set(ofApps.flatMap((app) => [...app.loaded]));
      const ofBundles = await check(targets, terminal, { external, loaded });
      const findings = [
        ...ofApps.flatMap((app) => app.findings),
        ...ofBundles.filter(
          ({ code, file }) => code !== 'UNUSED' || !ofApps.some(({ named }) => named.has(file)),
        ),
      ];
      const errors = errorsIn(findings);
      if (json) terminal.json({ errors, warnings: findings.length - errors, findings });
      else printFindings(terminal, findings);
      if (errors > 0) terminal.exitCode = 1;
    });
}

/** A folder that holds bundles may be an app. `targets` are the bundles and packs. */
async function checkApps(
  apps: readonly string[],
  targets: readonly string[],
  access: Access,
  external?: readonly string[],
): Promise<AppCheck[]> {
  if (apps.length === 0) return [];
  const { checkApp } = await import('../site/check-app.js');
  const folders = targets
    .filter((target) => statSync(target).isDirectory())
    .map((target) => new BundleFolder(target, access));
  const checks = [];
  for (const app of apps) checks.push(await checkApp(app, folders, access, external));
  return checks;
}

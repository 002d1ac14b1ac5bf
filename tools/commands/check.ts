import type { Command } from 'commander';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { check, errorsIn, printFindings } from '../analysis/check.js';
import type { Selection } from '../build/selection.js';
import { packsOfBuild } from '../disk/built-folder.js';
import { resolveWithBuilds, sharedName } from '../disk/find-bundles.js';
import { BundleFolder } from '../disk/folder.js';
import type { Access } from '../disk/listing.js';
import type { Terminal } from '../system/terminal.js';

export function addCheckCommand(program: Command, terminal: Terminal): void {
  program
    .command('check')
    .description('load every file and follow every reference, and report what is wrong')
    .argument('<bundle...>', 'bundle folders, packs, builds, or folders that hold bundles, such as an app')
    .option('--external <name...>', 'bundles that the app gets from elsewhere')
    .option('--json', 'print the findings as JSON')
    .addHelpText('after', '\nExits with 1 if there is an error.\n\nExample:\n  three-bundles check bundles')
    .action(async (names: string[], { json, external }: { json?: boolean; external?: string[] }) => {
      const access = { warn: terminal.note };
      const targets = resolveWithBuilds(names, access);
      const apps = names
        .map((name) => resolve(name))
        .filter((path) => !targets.includes(packsOfBuild(path)?.[0] ?? path));
      const ofApps = await checkApps(apps, targets, access, external);
      const loaded = new Set(ofApps.flatMap((app) => [...app.readByLibrary]));
      const ofBundles = await check(targets, terminal, { external, loaded });
      const named = new Set(ofApps.flatMap((app) => [...app.named]));
      const findings = [
        ...ofApps.flatMap((app) => app.findings),
        ...ofBundles.filter(({ code, file }) => code !== 'UNUSED' || !named.has(file)),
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
): Promise<Selection[]> {
  if (apps.length === 0) return [];
  const [{ AppFolder }, { Selection }] = await Promise.all([
    import('../deploy/app-folder.js'),
    import('../build/selection.js'),
  ]);
  const folders = targets
    .filter((target) => statSync(target).isDirectory())
    .map((target) => new BundleFolder(target, access));
  const selections = [];
  for (const folder of sharedName(folders) === undefined ? apps : []) {
    const app = new AppFolder(folder, access).read();
    if (app.names.some(({ names }) => names.length > 0))
      selections.push(await Selection.of(folders, app, { external, unlikely: 'warning' }));
  }
  return selections;
}

import { execSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../lib/base/error.js';
import { PACKAGE_ROOT } from './package.js';
import { UsageError } from './usage-error.js';

/** This package as a file that npm installs, however the package itself was installed. */
export function packageTarball(): Uint8Array {
  const manifest = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')) as {
    files: string[];
  };
  // npm would run `prepare`, which builds from sources that an installed package lacks. So it packs a copy with no scripts.
  const copy = mkdtempSync(join(tmpdir(), 'three-bundles-'));
  try {
    for (const path of [...manifest.files, 'LICENSE', 'README.md'])
      if (existsSync(join(PACKAGE_ROOT, path)))
        cpSync(join(PACKAGE_ROOT, path), join(copy, path), { recursive: true, dereference: true });
    writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }, null, 2));
    execSync('npm pack --pack-destination . --no-update-notifier', { cwd: copy, stdio: 'pipe' });
    const [name] = readdirSync(copy).filter((file) => file.endsWith('.tgz'));
    return readFileSync(join(copy, name));
  } catch (error) {
    throw new UsageError(
      `This template needs npm to make the app's copy of three-bundles. ${messageOf(error)}`,
    );
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

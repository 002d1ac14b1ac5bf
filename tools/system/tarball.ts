import { execSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../lib/base/error.js';
import { PACKAGE_ROOT, readManifest } from './package.js';
import { withTemporaryFolder } from './temporary-folder.js';
import { UsageError } from './usage-error.js';

/** This package as a file that npm installs, however the package itself was installed. */
export async function packageTarball(): Promise<Uint8Array> {
  try {
    return await withTemporaryFolder(packCopy);
  } catch (error) {
    throw new UsageError(
      `This template needs npm to make the app's copy of three-bundles. ${messageOf(error)}`,
    );
  }
}

/** npm would run `prepare`, which builds from sources that an installed package lacks. The copy has no scripts. */
function packCopy(copy: string): Uint8Array {
  const manifest = readManifest();
  for (const path of [...manifest.files, 'LICENSE', 'README.md'])
    if (existsSync(join(PACKAGE_ROOT, path)))
      cpSync(join(PACKAGE_ROOT, path), join(copy, path), { recursive: true, dereference: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }, null, 2));
  execSync('npm pack --pack-destination . --no-update-notifier', { cwd: copy, stdio: 'pipe' });
  const [name] = readdirSync(copy).filter((file) => file.endsWith('.tgz'));
  return readFileSync(join(copy, name));
}

// Writes, into each folder of dist/, the licences of the code that the build has put there.
import { readFileSync } from 'node:fs';
import license from 'rollup-plugin-license';
import { VENDORED, looksVendored } from './vendored-code.js';

const NOTICES_FILE = 'NOTICES.txt';

const OWN_LICENCE = readFileSync(new URL('../../LICENSE', import.meta.url), 'utf8').trim();
const RULE = '='.repeat(80);

/** Several builds share dist/amd. They run in turn, and each writes the file anew with all that is known so far. */
const noticesByFolder = new Map();

/** Adds the notices to a Rollup configuration with one output. Code with no known licence fails the build. */
export function withNotices(config) {
  const { dir } = config.output;
  if (!noticesByFolder.has(dir)) noticesByFolder.set(dir, new Map());
  const notices = noticesByFolder.get(dir);
  return {
    ...config,
    plugins: [...config.plugins, findPackages(notices), findVendored(notices), write(notices)],
  };
}

function findPackages(notices) {
  const output = (packages) => {
    for (const { name, license, licenseText, noticeText } of packages) {
      if (!license || !licenseText)
        throw new Error(
          `${name} is bundled, but has no licence field or no licence file to take a notice from.`,
        );
      notices.set(name, {
        name,
        license,
        text: [noticeText, licenseText].filter(Boolean).join('\n\n').trim(),
      });
    }
  };
  return license({ sourcemap: false, thirdParty: { includePrivate: true, output } });
}

function findVendored(notices) {
  const note = (path, code) => {
    const libraries = VENDORED.filter(({ inside }) => inside.test(path));
    if (libraries.length === 0 && looksVendored(path, code))
      throw new Error(`${path} is bundled, but has no notice. Add it to tools/dev/vendored-code.js.`);
    for (const library of libraries) notices.set(library.name, library);
  };
  return {
    name: 'find-vendored-code',
    renderChunk(_, { modules }) {
      for (const [id, { renderedLength }] of Object.entries(modules))
        if (renderedLength > 0) note(id.replaceAll('\\', '/'), this.getModuleInfo(id).code);
    },
    generateBundle(_, bundle) {
      for (const { type, fileName } of Object.values(bundle)) if (type === 'asset') note(fileName, '');
    },
  };
}

function write(notices) {
  return {
    name: 'write-notices',
    generateBundle() {
      const sections = [
        { name: 'three-bundles', license: 'MIT', text: OWN_LICENCE },
        ...[...notices.values()].sort((a, b) => a.name.localeCompare(b.name, 'en')),
      ].map(({ name, license, text }) => `${RULE}\n${name} (${license})\n${RULE}\n\n${text}\n`);
      const source = ['The licences of the code in this folder. Keep this file with it.\n', ...sections].join(
        '\n',
      );
      this.emitFile({ type: 'asset', fileName: NOTICES_FILE, source });
    },
  };
}

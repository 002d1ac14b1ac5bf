import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Options } from '../../lib/api.js';
import { isObject } from '../../lib/formats/json.js';
import { didYouMean } from '../../lib/names/nearest.js';
import type { PluginOptions } from '../../plugins/vite/options.js';
import { SOUND_FORMATS, TEXTURE_FORMATS, TOLERANCES } from '../settings/settings-file.js';
import { UsageError } from '../system/terminal.js';

type Rule = [expected: string, accepts: (value: unknown) => boolean];

const oneOf = (values: readonly unknown[]): Rule => [values.join(' or '), (value) => values.includes(value)];

const RULES: Record<keyof PluginOptions, Rule> = {
  folder: ['a path', (value) => typeof value === 'string'],
  optimize: oneOf([true, false]),
  split: oneOf([true, false]),
  stream: oneOf([true, false]),
  quality: oneOf(Object.keys(TOLERANCES)),
  textures: oneOf(TEXTURE_FORMATS),
  maxTexture: ['a whole number of pixels', (value) => Number.isInteger(value) && Number(value) > 0],
  sounds: oneOf(SOUND_FORMATS),
  readers: oneOf(['needed', 'all']),
  library: ["an object of the library's options", isObject],
};

export function checkOptions(options: PluginOptions): void {
  const known = Object.keys(RULES);
  for (const [name, value] of Object.entries(options)) {
    if (!known.includes(name)) {
      const advice = didYouMean(name, known) || " The library's own options go under `library`.";
      throw new UsageError(`three-bundles/vite has no option ${name}.${advice}`);
    }
    const [expected, accepts] = RULES[name as keyof PluginOptions];
    if (value !== undefined && !accepts(value))
      throw new UsageError(`The option ${name} of three-bundles/vite should be ${expected}.`);
  }
  if (options.stream && (options.split === false || options.optimize === false))
    throw new UsageError(
      'The option stream of three-bundles/vite needs split and optimize, so leave both on.',
    );
}

/** What the plugin's options make of the library's. */
export const libraryOptions = ({ stream, library }: PluginOptions): Options & { stream?: unknown } => ({
  ...(stream && { stream }),
  ...library,
});

/** The absolute path of the folder that holds the bundles. */
export function bundlesFolder(root: string, { folder = 'bundles' }: PluginOptions): string {
  const path = resolve(root, folder);
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  throw new UsageError(`There is no folder ${path}. Put the bundles there, or set the option \`folder\`.`);
}

import { readFileSync } from 'node:fs';
import { BundleError } from '../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { isObject, parseJson, wrongValue } from '../../lib/formats/json.js';
import { decodeText } from '../../lib/formats/text.js';
import { didYouMean } from '../../lib/names/nearest.js';
import type { ImageRole, TextureFormat } from '../steps/images/image-job.js';
import { UsageError } from '../system/terminal.js';

export const TEXTURE_FORMATS: readonly TextureFormat[] = ['avif', 'webp', 'ktx2', 'keep'];
export const SOUND_FORMATS = ['mp3', 'keep'] as const;
/** What each quality multiplies the bounds of geometry, keyframes and sounds by. Steps of geometry are powers of two. */
export const TOLERANCES = { low: 2, medium: 1, high: 0.5 };
export type Quality = keyof typeof TOLERANCES;

/** The same for images. At twice their bounds, small detail is smeared away. */
export const IMAGE_TOLERANCES: Record<Quality, number> = { low: 1.25, medium: 1, high: 0.5 };

export const toleranceOf = ({ quality = 'medium' }: FileSettings): number => TOLERANCES[quality];

const ROLES: readonly ImageRole[] = ['color', 'normal', 'data'];

/** How one file is optimised. */
export interface FileSettings {
  /** `false` leaves it lossless. */
  optimize?: boolean;
  /** `false` leaves it without levels in a streamed build. */
  stream?: boolean;
  quality?: Quality;
  textures?: TextureFormat;
  maxTexture?: number;
  sounds?: (typeof SOUND_FORMATS)[number];
  /** What an image holds, where no material says so. */
  role?: ImageRole;
  /** The clips to keep. */
  clips?: string[];
}

export interface SettingsFile {
  exclude?: string[];
  keep?: string[];
  files?: Record<string, FileSettings>;
  variants?: Record<string, FileSettings>;
}

/** Throws if the value is wrong for the field. */
type Check = (value: unknown, field: string) => void;

const must =
  (isRight: (value: unknown) => boolean, expected: string): Check =>
  (value, field) => {
    if (!isRight(value)) throw wrongValue(field, value, `${expected}.`);
  };

const oneOf = (names: readonly unknown[]): Check =>
  must((value) => names.includes(value), `one of ${names.join(', ')}`);

const patterns = must(
  (value) => Array.isArray(value) && value.every((item) => typeof item === 'string' && item !== ''),
  'a list of patterns',
);

const eachMember =
  (checkOf: (key: string, field: string) => Check): Check =>
  (value, field) => {
    if (!isObject(value)) throw wrongValue(field, value, 'an object.');
    for (const [key, member] of Object.entries(value)) {
      const inner = field ? `${field}.${key}` : key;
      if (key === '') throw new BundleError('BAD_FILE', `has an empty name in "${field}".`);
      checkOf(key, inner)(member, inner);
    }
  };

const fields = (checks: Record<string, Check>): Check =>
  eachMember((key, field) => {
    if (Object.hasOwn(checks, key)) return checks[key];
    throw new BundleError(
      'BAD_FILE',
      `has the unknown field "${field}".${didYouMean(key, Object.keys(checks))}`,
    );
  });

const VARIANT_FIELDS = {
  quality: oneOf(Object.keys(TOLERANCES)),
  textures: oneOf(TEXTURE_FORMATS),
  sounds: oneOf(SOUND_FORMATS),
  maxTexture: must((value) => Number.isInteger(value) && Number(value) > 0, 'a whole number of pixels'),
};

const checkSettings = fields({
  $schema: must((value) => typeof value === 'string', 'an address'),
  exclude: patterns,
  keep: patterns,
  files: eachMember(() =>
    fields({
      ...VARIANT_FIELDS,
      optimize: oneOf([true, false]),
      stream: oneOf([true, false]),
      role: oneOf(ROLES),
      clips: patterns,
    }),
  ),
  variants: eachMember(() => fields(VARIANT_FIELDS)),
});

export async function readSettingsFile(file: string): Promise<SettingsFile> {
  try {
    const json = await parseJson(decodeText(new Uint8Array(readFileSync(file))), DEFAULT_LIMITS.jsonDepth);
    checkSettings(json, '');
    return json;
  } catch (error) {
    throw error instanceof BundleError ? new UsageError(`${file} ${error.problem}`) : error;
  }
}

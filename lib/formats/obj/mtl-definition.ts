import type { Warn } from '../../base/warning.js';
import { foldName, joinPath } from '../../names/paths.js';
import type { JsonObject } from '../json.js';
import type { TextureUse } from '../model-data.js';
import { parseDecimal } from '../text-pieces.js';
import type { Statement } from './statements.js';

const CLAMP_TO_EDGE = 1001;

/** The most arguments that each option of a map takes. */
const OPTIONS = new Map([
  ...'-blendu -blendv -bm -boost -cc -clamp -colorspace -imfchan -texres -type'
    .split(' ')
    .map((name) => [name, 1] as const),
  ...['-o', '-s', '-t'].map((name) => [name, 3] as const),
  ['-mm', 2],
]);

/** A statement that names an image. */
export interface MapStatement {
  /** As the file spells it. */
  keyword: string;
  use: TextureUse;
  /** `-bm`. */
  strength?: number;
  /** `-mm`: a base and a gain. */
  range?: number[];
  /** `-imfchan`. */
  channel?: string;
}

/** The statements after one `newmtl`. One that cannot be read counts as absent, with a warning. */
export class MtlDefinition {
  readonly statements = new Map<string, Statement>();
  readonly warnings: Parameters<Warn>[] = [];

  constructor(readonly name: string) {}

  has(...keywords: string[]): boolean {
    return keywords.some((keyword) => this.statements.has(keyword));
  }

  number(keyword: string): number | undefined {
    return this.numbers(keyword, ({ words }) => [words[1] === '-halo' ? 2 : 1])?.[0];
  }

  /** As written. One number is a grey. */
  color(keyword: string): number[] | undefined {
    return this.numbers(keyword, ({ count }) => (count < 3 ? [1, 1, 1] : [1, 2, 3]));
  }

  map(keyword: string): MapStatement | undefined {
    const statement = this.statements.get(keyword);
    const { path, options } = splitOptions(statement?.rest ?? '');
    if (!statement || path === '') return undefined;
    const numbers = (option: string): number[] | undefined =>
      options.get(option)?.map(parseDecimal).filter(Number.isFinite);
    const settings: JsonObject = {};
    const [scale, offset] = [numbers('-s'), numbers('-o')];
    if (scale) settings.repeat = [scale[0] ?? 1, scale[1] ?? 1];
    if (offset) settings.offset = [offset[0] ?? 0, offset[1] ?? 0];
    if (options.get('-clamp')?.[0]?.toLowerCase() === 'on') settings.wrapS = settings.wrapT = CLAMP_TO_EDGE;
    return {
      keyword: statement.words[0],
      use: { path, settings },
      strength: numbers('-bm')?.[0],
      range: numbers('-mm'),
      channel: options.get('-imfchan')?.[0],
    };
  }

  /** `what` names no material, so that a file gives one warning however many of them have it. */
  leaveOut(what: string, written = what): void {
    this.warnings.push(['LEFT_OUT', `has ${what}, which is left out.`, { written }]);
  }

  guess(problem: string, written: string): void {
    this.warnings.push(['GUESSED', problem, { written }]);
  }

  private numbers(keyword: string, places: (statement: Statement) => number[]): number[] | undefined {
    const statement = this.statements.get(keyword);
    if (!statement) return undefined;
    const numbers = places(statement).map((place) => parseDecimal(statement.words[place] ?? ''));
    if (!numbers.some(Number.isNaN)) return numbers;
    const [written] = statement.words;
    this.leaveOut(`a ${written} that is not plain numbers`, `${written} ${statement.rest}`);
    return undefined;
  }
}

const plainPath = ({ path }: TextureUse): string => foldName(joinPath('', path.replace(/\\/g, '/')));

export const isSameImage = (one: TextureUse, other?: TextureUse): boolean =>
  other !== undefined && plainPath(one) === plainPath(other);

/** Options may stand on either side of the file's name, which may have spaces in it. */
function splitOptions(text: string): { path: string; options: Map<string, string[]> } {
  const words = text.match(/\S+\s*/g) ?? [];
  const options = new Map<string, string[]>();
  let path = '';
  for (let at = 0; at < words.length; at++) {
    const option = words[at].trim().toLowerCase();
    const most = OPTIONS.get(option);
    if (most === undefined) {
      path += words[at];
      continue;
    }
    const taken: string[] = [];
    while (taken.length < most && at + 1 < words.length) {
      if (most > 1 && Number.isNaN(parseDecimal(words[at + 1].trim()))) break;
      taken.push(words[++at].trim());
    }
    options.set(option, taken);
  }
  return { path: path.trim().replace(/^"(.*)"$/, '$1'), options };
}

/** The PBR statements that need a physical material. Empty if none would show. `fullCoat` is the `Pc` of a whole coat. */
export function physicalLayers(definition: MtlDefinition, fullCoat = 1): JsonObject {
  const [coat, sheen, anisotropy] = ['pc', 'ps', 'aniso'].map((keyword) => definition.number(keyword) ?? 0);
  return {
    ...(coat > 0 && {
      clearcoat: Math.min(coat / fullCoat, 1),
      clearcoatRoughness: definition.number('pcr'),
    }),
    ...(sheen > 0 && { sheen, sheenColor: [1, 1, 1] }),
    ...(anisotropy > 0 && {
      anisotropy,
      anisotropyRotation: (definition.number('anisor') ?? 0) * 2 * Math.PI,
    }),
  };
}

import { badFile } from '../base/error.js';
import { didYouMean, nearest } from '../names/nearest.js';
import {
  KINDS,
  anything,
  color,
  isPlain,
  listOf,
  number,
  oneOf,
  coordinatesOf,
  primitive,
  resource,
  vector,
  wrong,
  type ValueType,
} from './value-types.js';

type Choices = readonly unknown[] | Readonly<Record<string, unknown>>;

/** One entry of a script's `static attributes`. */
export interface AttributeDeclaration {
  /** `number`, `boolean`, `string`, `vec2`, `vec3`, `vec4`, `color`, `enum`, `array`, `resource`, or a kind such as `texture`. */
  type?: string;
  default?: unknown;
  min?: number;
  max?: number;
  /** The values allowed: `['a', 'b']`, `{ Low: 1, High: 2 }` or `[{ Low: 1 }, { High: 2 }]`. */
  enum?: Choices;
  /** Makes it a list of `type`. */
  array?: boolean;
  /** What an `array` holds. */
  of?: AttributeDeclaration | string;
  /** The kind that a `resource` must be of. */
  kind?: string;
  /** Other spellings, and notes for an editor such as `title`. */
  [key: string]: unknown;
}

const KEYS = [
  'type',
  'default',
  'min',
  'max',
  'enum',
  'values',
  'options',
  'array',
  'items',
  'kind',
  'assetType',
];

const ALIASES = new Map(
  Object.entries({
    float: 'number',
    int: 'integer',
    bool: 'boolean',
    vector2: 'vec2',
    vector3: 'vec3',
    vector4: 'vec4',
    // three's Color has no alpha.
    rgba: 'vec4',
    colour: 'color',
    rgb: 'color',
    asset: 'resource',
    reference: 'resource',
    audio: 'sound',
    cubemap: 'texture',
    entity: 'object',
    model: 'object',
  }),
);

const canonical = (name: string): string => ALIASES.get(name.toLowerCase()) ?? name.toLowerCase();

const TYPES = new Map<string, (declaration: AttributeDeclaration, field: string) => ValueType>([
  ['number', ({ min, max }) => number(min, max)],
  ['integer', ({ min, max }) => number(min, max, true)],
  ['boolean', () => primitive(false, 'true or false.')],
  ['string', () => primitive('', 'a string.')],
  [
    'vector',
    (declaration) =>
      vector(declaration.default === undefined ? undefined : coordinatesOf(declaration.default).length),
  ],
  ['vec2', () => vector(2)],
  ['vec3', () => vector(3)],
  ['vec4', () => vector(4)],
  ['color', () => color],
  ['enum', (declaration, field) => oneOf(readChoices(choicesIn(declaration), `${field}.enum`))],
  [
    'array',
    ({ items, of = items }, field) =>
      listOf(of === undefined ? anything : readDeclaration(of, `${field}.of`)),
  ],
  ['resource', ({ assetType = '', kind = String(assetType) }) => resource(ALIASES.get(kind) ?? kind)],
  ...[...KINDS.keys()].map((kind) => [kind, () => resource(kind)] as const),
]);

export function readDeclaration(written: unknown, field: string): ValueType {
  const declaration: unknown = typeof written === 'string' ? { type: written } : written;
  if (!isPlain(declaration))
    throw wrong(field, written, "a declaration, such as { type: 'number', default: 1 }.");
  checkKeys(declaration, field);
  const name = String(
    declaration.type ?? (choicesIn(declaration) ? 'enum' : impliedType(declaration.default)),
  );
  const type = canonical(name);
  if (type.endsWith('[]') || (declaration.array && type !== 'array')) {
    const item = { ...declaration, type: type.replace(/\[\]$/, ''), array: false, default: undefined };
    return listOf(readDeclaration(item, field));
  }
  const make = TYPES.get(type);
  if (!make) {
    const known = [...TYPES.keys()];
    throw wrong(`${field}.type`, declaration.type, `one of ${known.join(', ')}.${didYouMean(name, known)}`);
  }
  if (!choicesIn(declaration)) return make(declaration, field);
  const choice = oneOf(readChoices(choicesIn(declaration), `${field}.enum`));
  return type === 'array' ? listOf(choice) : choice;
}

const impliedType = (value: unknown): string =>
  Array.isArray(value) ? 'array' : /^(number|boolean|string)$/.test(typeof value) ? typeof value : '';

/** Other keys are an editor's notes, unless they are one slip away from a key of ours. */
function checkKeys(declaration: object, field: string): void {
  for (const key of Object.keys(declaration)) {
    const [meant] = nearest(key, KEYS, 1);
    if (meant && meant !== key) throw badFile(`has the key "${key}" in "${field}". Did you mean ${meant}?`);
  }
}

const choicesIn = (declaration: AttributeDeclaration): unknown =>
  declaration.enum ?? declaration.values ?? declaration.options;

function readChoices(written: unknown, field: string): Map<string, unknown> {
  const list: unknown[] = Array.isArray(written) ? written : isPlain(written) ? [written] : [];
  const choices = new Map(
    list.flatMap((item): [string, unknown][] =>
      isPlain(item) ? Object.entries(item) : [[String(item), item]],
    ),
  );
  if (choices.size === 0) throw wrong(field, written, 'a list of the values allowed.');
  return choices;
}

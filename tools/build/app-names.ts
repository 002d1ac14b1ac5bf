import { parse, type AnyNode, type Program } from 'acorn';
import { ancestor, simple } from 'acorn-walk';
import { PLUGIN_NAMES } from '../../lib/names/reference.js';
import { constantText } from '../disk/module-ids.js';

/** Stands for a part of a name that is known only at run time. */
export const HOLE = '…';

/** A string of an app that is a reference, or may become part of one. */
export interface AppName {
  text: string;
  file: string;
  line: number;
  /**
   * It goes as it is to a load, to `list` or to `url`, or else something may be made of it first. None of these, where
   * the code does not show.
   */
  use?: 'loaded' | 'listed' | 'addressed' | 'part';
}

/** What one of an app's files says about what it loads. */
export interface AppNames {
  names: AppName[];
  /** What its configuration puts in place of a name's first folders. A `baseUrl` has the empty prefix. */
  aliases: { prefix: string; target: string }[];
  /** The extensions that it has readers for. Nothing if it registers none. */
  registered?: string[];
}

const CODE = /\.[cm]?[jt]sx?$/i;
const DATA = /\.(html?|json5?|txt|[ct]sv|ya?ml|toml|xml|glsl|vert|frag|wgsl|shader)$/i;

export const isCode = (path: string): boolean => CODE.test(path) && !/\.d\.[cm]?ts$/.test(path);
export const isData = (path: string): boolean => DATA.test(path);

/** Most code has none of this, and need not be parsed. */
const TELLING = /[\w}'"`]![\w.$/'"`]|\.bundle\b|\b(register|baseUrl|paths|bundles)\b|\.(config|list)\(/;
const LOADERS =
  /^(load|instantiate|acquire|prefetch|preload|define|require|requirejs|useResource|useInstance)$/;
const LITERALS = /^(Property|ObjectExpression|ArrayExpression)$/;
/** These matter only as what is loaded, or as a setting. */
const COMPUTED = [
  'Identifier',
  'MemberExpression',
  'CallExpression',
  'ConditionalExpression',
  'LogicalExpression',
];
const PREFIX = new RegExp(`^(${PLUGIN_NAMES.join('|')})!`);

const mayBeName = (text: string): boolean =>
  PREFIX.test(text) || /^[\w…-]+![^\s=]|\.bundle(\.\w+)?(\/|…|$)/.test(text);

/** Finds the names in an app's code. Nothing runs. `firstLine` is where the code starts in the file. */
export function namesInCode(code: string, file: string, firstLine = 1): AppNames {
  const found: AppNames = { names: [], aliases: [] };
  if (!TELLING.test(code)) return found;
  const program = programOf(code);
  if (!program) return namesInText(code.replace(/^[ \t]*(\/\/|\/?\*).*/gm, ''), file, firstLine);

  if (/\bregister\(\s*(\{|\w+\s*\))/.test(code)) found.registered = [];
  const textOf = evaluator(program);
  const visit = (node: AnyNode, _: unknown, ancestors: AnyNode[]): void => {
    const parent = ancestors[ancestors.length - 2];
    if (isConcatenation(parent) || parent.type === 'TemplateLiteral') return;
    const text = textOf(node);
    const use = useOf(ancestors);
    if (COMPUTED.includes(node.type) && (!use || use === 'part') && !keyOf(parent)) return;
    // The keys of what is acquired are the app's own, whatever they are called.
    const [key, table, outer] = use === 'loaded' ? [] : keysAround(ancestors);
    if (key === 'extensions' && (found.registered || text !== HOLE))
      (found.registered ??= []).push(text.replace(/^\./, '').toLowerCase());
    else if (key === 'baseUrl') found.aliases.push({ prefix: '', target: text });
    else if (table === 'paths' || table === 'bundles' || outer === 'map')
      found.aliases.push({ prefix: key, target: text });
    // A list that only happens to have such a key still has names in it.
    const isSetting = ['baseUrl', 'packed'].includes(key) || ['paths', 'bundles', '*'].includes(table);
    if (!(mayBeName(text) || use === 'listed') || (isSetting && !text.includes('!'))) return;
    found.names.push({ text, file, line: firstLine + (node.loc?.start.line ?? 1) - 1, use });
  };
  const types = ['Literal', 'TemplateLiteral', 'BinaryExpression', ...COMPUTED];
  ancestor(program, Object.fromEntries(types.map((type) => [type, visit])));
  return found;
}

/** Finds the names in a page's markup, a list or a shader, or in code that is not plain JavaScript. */
export function namesInText(content: string, file: string, firstLine = 1): AppNames {
  const names = content.split('\n').flatMap((line, at) => {
    const quoted = Array.from(line.matchAll(/(['"`])(.*?)\1(\s*\+)?/g), ([, , text, plus]) => ({
      text: text.replace(/\$\{.*?\}/g, HOLE).replaceAll('\\/', '/') + (plus ? HOLE : ''),
    }));
    // With no quotes around it, nothing shows where a name ends, or that it is one.
    const words = line.replace(/(['"`]).*?\1/g, '').match(/[^\s,;<>=()[\]]+/g) ?? [];
    const bare = words.filter((word) => word.includes('/')).map((text) => ({ text, use: 'part' as const }));
    return [...quoted, ...bare].flatMap((name) =>
      mayBeName(name.text) ? { ...name, file, line: firstLine + at } : [],
    );
  });
  return { names, aliases: [] };
}

function programOf(code: string): Program | undefined {
  for (const sourceType of ['module', 'script'] as const) {
    try {
      return parse(code, { ecmaVersion: 'latest', sourceType, locations: true });
    } catch {
      // It may be of the other type, or be TypeScript or JSX.
    }
  }
  return undefined;
}

/** Gives an expression's text, with the program's constants filled in, and a hole for all else. */
function evaluator(program: Program): (node: AnyNode) => string {
  const constants = new Map<string, AnyNode | undefined>();
  // Scopes are not followed, so a name counts only if nothing else is called the same.
  const counts = new Map<string, number>();
  const declare = ({ name }: { name: string }): unknown => counts.set(name, (counts.get(name) ?? 0) + 1);
  simple(program, {
    Pattern: (node) => void (node.type === 'Identifier' && declare(node)),
    AssignmentExpression: ({ left }) => void (left.type === 'Identifier' && declare(left)),
    VariableDeclarator: ({ id, init }) =>
      void (id.type === 'Identifier' && constants.set(id.name, init ?? undefined)),
  });
  const textOf = (node: AnyNode, depth = 0): string => {
    const inner = (part: AnyNode): string => textOf(part, depth);
    if (node.type === 'BinaryExpression' && node.operator === '+')
      return inner(node.left) + inner(node.right);
    if (node.type === 'TemplateLiteral')
      return node.quasis
        .map(({ value, tail }, at) => value.cooked + (tail ? '' : inner(node.expressions[at])))
        .join('');
    const value = node.type === 'Identifier' && counts.get(node.name) === 1 && constants.get(node.name);
    return value && depth < 4 ? textOf(value, depth + 1) : (constantText(node) ?? HOLE);
  };
  return (node) => textOf(node);
}

const isConcatenation = (node: AnyNode): boolean => node.type === 'BinaryExpression' && node.operator === '+';

/** What the code does with the last of these nodes. */
function useOf(ancestors: readonly AnyNode[]): AppName['use'] {
  const [node, ...outer] = [...ancestors].reverse();
  const at = outer.findIndex(({ type }) => !LITERALS.test(type));
  const [user, argument = node] = [outer[at], outer[at - 1]];
  if (user.type === 'ImportDeclaration' || user.type === 'ImportExpression') return 'loaded';
  if (user.type === 'MemberExpression' && at === 0) return 'part';
  if (user.type !== 'CallExpression') return undefined;
  const callee = user.callee.type === 'MemberExpression' ? user.callee.property : user.callee;
  const name = callee.type === 'Identifier' ? callee.name : '';
  const isFirst = user.arguments[0] === argument;
  if (name === 'acquire' && isFirst) return 'loaded';
  if (LOADERS.test(name))
    return at === 0 || (at === 1 && argument.type === 'ArrayExpression') ? 'loaded' : undefined;
  if (at > 0 || !isFirst) return undefined;
  return name === 'list' ? 'listed' : name === 'url' ? 'addressed' : undefined;
}

const keyOf = (node: AnyNode): string | undefined =>
  node.type !== 'Property'
    ? undefined
    : node.key.type === 'Identifier'
      ? node.key.name
      : constantText(node.key);

/** The keys of the object literals that a value lies in, from the inside out. */
function keysAround(ancestors: readonly AnyNode[]): string[] {
  const outer = ancestors.slice(0, -1).reverse();
  const end = outer.findIndex(({ type }) => !LITERALS.test(type));
  return outer.slice(0, end).flatMap((node) => keyOf(node) ?? []);
}

/** Code that may set the library's `stream` option. */
export const STREAM_OPTION = /[{,]\s*['"]?stream['"]?\s*[:,}]|\.stream\s*=[^=]/;

import { parse, type AnyNode, type Program } from 'acorn';
import { simple } from 'acorn-walk';
import { badFile, messageOf } from '../../lib/base/error.js';
import { folderOf, isRelative, joinPath } from '../../lib/names/paths.js';

/** Parses a bundle's module. Nothing runs. */
function parseModule(code: string): Program {
  try {
    return parse(code, { ecmaVersion: 'latest' });
  } catch (cause) {
    const { line } = (cause as { loc?: { line: number } }).loc ?? {};
    throw badFile(`is not valid JavaScript: ${messageOf(cause)}.`, { cause, line });
  }
}

/** The text of a string literal, or of a template with nothing to fill in. */
export function constantText(node?: AnyNode | null): string | undefined {
  if (node?.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
  const isPlain = node?.type === 'TemplateLiteral' && node.expressions.length === 0;
  return isPlain ? (node.quasis[0].value.cooked ?? undefined) : undefined;
}

/** What must load before a module runs: the list given to `define`, and each `require('id')`. */
export function dependenciesOf(code: string): string[] {
  const ids: (string | undefined)[] = [];
  const defined = new Set<string | undefined>();
  simple(parseModule(code), {
    CallExpression({ callee, arguments: args }) {
      if (callee.type !== 'Identifier') return;
      if (callee.name === 'require' && args.length === 1) ids.push(constantText(args[0]));
      if (callee.name === 'define' && args.length > 1) defined.add(constantText(args[0]));
      const list =
        callee.name === 'define' && args.slice(0, 2).find(({ type }) => type === 'ArrayExpression');
      if (list && list.type === 'ArrayExpression') ids.push(...list.elements.map(constantText));
    },
  });
  // An optimiser writes several named modules into one file.
  const names = [...defined].flatMap((name) => name ?? []);
  const isInFile = (id: string): boolean =>
    names.some((from) => names.includes(isRelative(id) ? joinPath(folderOf(from), id) : id));
  return ids.flatMap((id) => (id && !isInFile(id) ? id : []));
}

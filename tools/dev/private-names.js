import { readFileSync } from 'node:fs';
import { parse } from 'acorn';
import { full } from 'acorn-walk';

/**
 * The members that a minifier may rename in a chunk: those that its code only ever reaches through `this`, and that
 * are `private` in each of its source files that does so.
 */
export function privateNames(code, moduleIds) {
  const [own, others] = [new Set(), new Set()];
  full(parse(code, { ecmaVersion: 'latest', sourceType: 'module' }), (node) => {
    if (node.type === 'MemberExpression' && !node.computed)
      (node.object.type === 'ThisExpression' ? own : others).add(node.property.name);
    if (node.type === 'ObjectExpression' || node.type === 'ObjectPattern')
      for (const { key } of node.properties) others.add(key?.name);
    if (node.type === 'Literal') others.add(node.value);
  });
  const sources = moduleIds.filter((id) => id.endsWith('.ts')).map((id) => readFileSync(id, 'utf8'));
  const isPrivate = (name) => {
    const count = (source, pattern) => source.match(new RegExp(`${pattern}${name}\\b`, 'gm'))?.length ?? 0;
    const declarations = '(^  |^    readonly |private )((readonly|async|get|static) )*';
    return sources.every((source) => {
      const privately = count(source, 'private ((readonly|async|get|static) )*');
      return privately === count(source, declarations) && (privately > 0 || count(source, 'this\\.') === 0);
    });
  };
  return [...own].filter((name) => /^\w+$/.test(name) && !others.has(name) && isPrivate(name));
}

import { parse, type AnyNode, type Program } from 'acorn';
import { ancestor } from 'acorn-walk';
import { extensionOf } from '../../lib/names/paths.js';
import { bundleName, parseReference } from '../../lib/names/reference.js';
import { constantText } from '../bundle/module-ids.js';

/** What an app's code says that it loads. */
export interface AppNames {
  references: { ref: string; file: string; line: number }[];
  /** The names, any of which may be a bundle's, under which the code builds a path at run time. */
  opened: string[];
  /** The extensions that it registers readers for. */
  registered?: string[];
}

/** Most code has none of this, and need not be parsed. */
const TELLING = /\w![\w.$/'"`]|\.bundle\b|\bregister\b/;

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

/** Finds the references among a file's strings. Nothing runs. `firstLine` is where the code starts in the file. */
export function namesInCode(code: string, file: string, firstLine = 1): AppNames {
  const names: Required<AppNames> = { references: [], opened: [], registered: [] };
  if (!TELLING.test(code)) return names;
  const note = (text: string, isWhole: boolean, line: number): void => {
    const { kind, path = text } = parseReference(text) ?? {};
    if (isWhole && kind && (kind === 'bundle' || extensionOf(path)))
      names.references.push({ ref: text, file, line: firstLine + line - 1 });
    else if (kind || /\.bundle\//.test(text) || (!isWhole && /\.bundle$/.test(text)))
      names.opened.push(...path.split('/').map(bundleName));
  };
  const program = programOf(code);
  if (!program) {
    code.split('\n').forEach((line, at) => {
      if (/^\s*(\/\/|\/?\*)/.test(line)) return;
      for (const [, , text, plus] of line.matchAll(/(['"`])(.*?)\1(\s*\+)?/g))
        note(text, !plus && !text.includes('${'), at + 1);
    });
    return names;
  }
  const visit = (node: AnyNode, _: unknown, ancestors: AnyNode[]): void => {
    const [grandparent, parent] = ancestors.slice(-3, -1);
    const line = node.loc?.start.line ?? 1;
    const text = constantText(node);
    if (text === undefined) {
      if (node.type === 'TemplateLiteral')
        for (const { value } of node.quasis) note(value.cooked ?? '', false, line);
    } else if (
      grandparent?.type === 'Property' &&
      grandparent.key.type === 'Identifier' &&
      grandparent.key.name === 'extensions'
    ) {
      names.registered.push(text.replace(/^\./, '').toLowerCase());
    } else note(text, !(parent?.type === 'BinaryExpression' && parent.operator === '+'), line);
  };
  ancestor(program, { Literal: visit, TemplateLiteral: visit });
  return names;
}

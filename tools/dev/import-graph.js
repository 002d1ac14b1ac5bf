// Which source files import which, for the rules that no single file can show.
import { readFileSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';

function specifierOf(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isImportTypeNode(node)) return node.argument.literal;
  if (ts.isExternalModuleReference(node)) return node.expression;
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword)
    return node.arguments[0];
}

/** Walks the syntax tree, because `ts.preProcessFile` misses a form of re-export. */
function specifiersIn(node, found = []) {
  const specifier = specifierOf(node);
  if (specifier && ts.isStringLiteralLike(specifier)) found.push(specifier.text);
  ts.forEachChild(node, (child) => void specifiersIn(child, found));
  return found;
}

/** Maps each source file under `folders` to those that it imports: types, re-exports and `import()` included. */
export function importGraph(root, folders) {
  const files = new Set(
    folders
      .flatMap((folder) =>
        readdirSync(join(root, folder), { recursive: true }).map(
          (path) => `${folder}/${path.replaceAll('\\', '/')}`,
        ),
      )
      .filter((path) => /\.(tsx?|js)$/.test(path)),
  );
  const importsOf = (file) =>
    specifiersIn(ts.createSourceFile(file, readFileSync(join(root, file), 'utf8'), ts.ScriptTarget.Latest))
      .filter((specifier) => specifier.startsWith('.'))
      .map((specifier) => posix.join(posix.dirname(file), specifier).replace(/\.js$/, ''))
      .flatMap((stem) => ['.ts', '.tsx', '.d.ts', '.js'].map((ending) => stem + ending))
      .filter((path) => files.has(path));
  return new Map([...files].map((file) => [file, importsOf(file)]));
}

/** Each pair of folders that import each other, as one import in each direction. A subfolder is a folder of its own. */
export function mutualFolders(graph) {
  const examples = new Map();
  for (const [file, targets] of graph)
    for (const target of targets)
      examples.set(`${posix.dirname(file)}\n${posix.dirname(target)}`, `${file} imports ${target}`);
  return [...examples].flatMap(([pair, example]) => {
    const [from, to] = pair.split('\n');
    const back = examples.get(`${to}\n${from}`);
    return from < to && back ? [[example, back]] : [];
  });
}

/** The groups of files in which each file leads to every other: the graph's strongly connected components. */
export function circles(graph) {
  const reach = new Map();
  for (const [file, targets] of graph) {
    const reached = new Set(targets);
    // A Set's iterator also visits what is added on the way.
    for (const next of reached) for (const target of graph.get(next)) reached.add(target);
    reach.set(file, reached);
  }
  return [...reach]
    .map(([file, reached]) => [file, [...reached].filter((other) => reach.get(other).has(file)).sort()])
    .filter(([file, [first]]) => file === first)
    .map(([, circle]) => circle);
}

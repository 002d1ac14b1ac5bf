// ESLint rules that keep the layers of docs/architecture.md.
import { isBuiltin } from 'node:module';
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import globals from 'globals';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Each may import only from those before it. `lib` stands for the loose files of lib/. */
const LAYERS = [
  'lib/base',
  'lib/names',
  'lib/formats',
  'lib/sources',
  'lib/graph',
  'lib/locate',
  'lib/scripts',
  'lib/kinds',
  'lib/load',
  'lib/stream',
  'lib/gpu',
  'lib/hot',
  'lib',
  'plugins',
  'tools',
];
const FIRST_WITH_THREE = LAYERS.indexOf('lib/scripts');

function layerOf(path) {
  const [top, folder, ...rest] = relative(ROOT, path).split(sep);
  return top === 'lib' && rest.length > 0 ? `lib/${folder}` : top;
}

/** The id of the message that forbids this import, if one does. */
function breach(file, specifier) {
  const layer = layerOf(file);
  const rank = LAYERS.indexOf(layer);
  const inLib = layer.startsWith('lib');
  if (/^[./]/.test(specifier)) {
    const target = LAYERS.indexOf(layerOf(resolve(dirname(file), specifier)));
    return target > rank || (inLib && target < 0) ? 'upward' : undefined;
  }
  if (!inLib) return undefined;
  if (specifier.startsWith('node:') || isBuiltin(specifier)) return 'node';
  if (/^three-bundles($|\/)/.test(specifier)) return 'upward';
  return rank < FIRST_WITH_THREE && /^three($|\/)/.test(specifier) ? 'three' : undefined;
}

const imports = {
  meta: {
    type: 'problem',
    messages: {
      upward: "{{layer}} may import only from the layers before it, and '{{specifier}}' is not in one.",
      three: "{{layer}} works on plain data, and may not import '{{specifier}}'.",
      node: "lib runs in a browser, and may not import '{{specifier}}'.",
      computed: 'Give import() a plain string, so that its layer can be checked.',
      unlisted: '{{layer}} is not a layer. Give it a place in tools/dev/layers.js and docs/architecture.md.',
    },
  },
  create({ filename, report }) {
    const layer = layerOf(filename);
    if (!LAYERS.includes(layer))
      return { Program: (node) => report({ node, messageId: 'unlisted', data: { layer } }) };
    const check = (node) => {
      const specifier = node.value;
      const messageId =
        typeof specifier === 'string' ? breach(filename, specifier) : layer.startsWith('lib') && 'computed';
      if (messageId) report({ node, messageId, data: { layer, specifier } });
    };
    return {
      'ImportDeclaration, ExportAllDeclaration, ExportNamedDeclaration[source], ImportExpression, TSImportType':
        ({ source }) => check(source),
      TSExternalModuleReference: ({ expression }) => check(expression),
    };
  },
};

/** Browsers and Node both have these, but they do I/O, or lead to globals that do. */
const SHARED_IO = [
  'fetch',
  'globalThis',
  'localStorage',
  'navigator',
  'sessionStorage',
  'BroadcastChannel',
  'WebSocket',
];

const IMPURE = new Set([
  ...Object.keys({ ...globals.browser, ...globals.node }).filter(
    (name) => !(name in globals['shared-node-browser'] || name in globals.builtin),
  ),
  ...SHARED_IO,
]);

/** Unlike `no-restricted-globals`, this also sees a global that is used as a type. */
const pure = {
  meta: {
    type: 'problem',
    messages: {
      impure: '{{layer}} runs in browsers and in Node with no DOM or I/O, and may not use {{name}}.',
    },
  },
  create: ({ filename, report, sourceCode }) => ({
    'Program:exit'() {
      const { through, variables } = sourceCode.scopeManager.globalScope;
      for (const { identifier } of [...through, ...variables.flatMap(({ references }) => references)]) {
        const { name } = identifier;
        if (IMPURE.has(name))
          report({ node: identifier, messageId: 'impure', data: { layer: layerOf(filename), name } });
      }
    },
  }),
};

export default { rules: { imports, pure } };

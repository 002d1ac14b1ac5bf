import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** What each layer may not import. docs/architecture.md says why. */
const forbid = (files, ...patterns) => ({
  files,
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: patterns.map((regex) => ({ regex, allowTypeImports: true })) },
    ],
  },
});
const THREE = '^three($|/)';
const GRAPH = '/(library|loader|locator|graph|files|bundles|file-scope)\\.js$';
const OUTSIDE = '/(plugins|tools)/|^node:';

export default tseslint.config(
  { ignores: ['dist', 'test/fixtures'] },
  js.configs.recommended,
  { files: ['**/*.ts'], extends: [tseslint.configs.strict] },
  {
    files: ['**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      '@typescript-eslint/no-dynamic-delete': 'off',
    },
  },
  {
    files: ['**/*.js', '**/*.mjs'],
    languageOptions: { globals: { ...globals.node, ...globals.browser, ...globals.amd } },
  },
  {
    files: ['test/**'],
    languageOptions: {
      globals: {
        ...globals.mocha,
        requirejs: 'readonly',
        THREE: 'readonly',
        lib: 'readonly',
        probe: 'readonly',
        warnings: 'readonly',
      },
    },
  },
  { files: ['**/*.cjs'], languageOptions: { globals: globals.commonjs } },
  forbid(['lib/**'], OUTSIDE),
  forbid(['lib/names/**'], OUTSIDE, THREE, GRAPH, '/(formats|sources|kinds|modules|scripts)/'),
  forbid(['lib/formats/**'], OUTSIDE, THREE, GRAPH, '/(sources|kinds|modules|scripts)/'),
  forbid(['lib/sources/**', 'lib/modules/**'], OUTSIDE, THREE, GRAPH, '/(kinds|scripts)/'),
  forbid(['lib/kinds/**', 'lib/scripts/**'], OUTSIDE, GRAPH, '/(sources|modules)/'),
);

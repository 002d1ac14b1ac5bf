import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import layers from './tools/dev/layers.js';

export default tseslint.config(
  { ignores: ['dist', 'test/fixtures', 'examples/walk/vendor', 'examples/walk-site'] },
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
        stage: 'readonly',
        warnings: 'readonly',
      },
    },
  },
  {
    files: ['**/*.jsx'],
    languageOptions: { globals: globals.browser, parserOptions: { ecmaFeatures: { jsx: true } } },
  },
  { files: ['**/*.cjs'], languageOptions: { globals: globals.commonjs } },
  {
    files: ['{lib,plugins,tools}/**/*.{ts,tsx,js,cjs}'],
    plugins: { layers },
    rules: { 'layers/imports': 'error' },
  },
  { files: ['lib/{names,formats}/**/*.ts'], rules: { 'layers/pure': 'error' } },
);

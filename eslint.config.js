import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Data flows down this list, and no folder imports from a later one. */
const FLOW = ['bitstream', 'container', 'decoder', 'color', 'render', 'playback', 'element', 'inspector'];

const flowRules = FLOW.slice(0, -1).map((folder, i) => ({
  files: [`src/${folder}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          { group: FLOW.slice(i + 1).map((later) => `**/${later}/**`), message: 'Imports follow the flow of data.' },
        ],
      },
    ],
    ...(i < FLOW.indexOf('render') && { 'no-restricted-globals': ['error', 'window', 'document'] }),
  },
}));

/** AssemblyScript puts @inline on functions, which TypeScript's parser refuses. */
const withoutInline = {
  preprocess: (text) => [text.replace(/^@inline$/gm, '')],
  postprocess: (messages) => messages.flat(),
};

export default tseslint.config(
  { ignores: ['dist', 'build'] },
  js.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    rules: { eqeqeq: 'error', 'no-control-regex': 'off' },
  },
  { files: ['test/**/*.browser.js'], languageOptions: { globals: globals.mocha } },
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.recommended],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-namespace': ['error', { allowDeclarations: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  // In AssemblyScript, == is the one comparison.
  { files: ['workers/kernel/*.ts'], processor: withoutInline, rules: { eqeqeq: 'off' } },
  ...flowRules,
);

import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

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
  { files: ['test/**/*.browser.js', 'test/media/record-video.js'], languageOptions: { globals: globals.mocha } },
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.recommended],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-namespace': ['error', { allowDeclarations: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['src/**/*.ts', 'workers/*.ts'],
    extends: [tseslint.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // Callbacks are declared as methods and passed around, and none of them uses `this`.
      '@typescript-eslint/unbound-method': 'off',
      // A function is often async only so that what it throws becomes a rejection.
      '@typescript-eslint/require-await': 'off',
      // An abort's reason is passed on as it is.
      '@typescript-eslint/prefer-promise-reject-errors': ['error', { allowThrowingAny: true }],
    },
  },
  // The element's classes get their properties from the table of attributes, by merging with an interface.
  {
    files: ['src/element/{apv-player,video-like-element}.ts'],
    rules: {
      '@typescript-eslint/no-unsafe-declaration-merging': 'off',
      '@typescript-eslint/no-empty-object-type': ['error', { allowInterfaces: 'with-single-extends' }],
    },
  },
  // In AssemblyScript, == is the one comparison, and a u64 holds all its digits.
  {
    files: ['workers/*/*.ts'],
    processor: withoutInline,
    rules: { eqeqeq: 'off', 'no-loss-of-precision': 'off' },
  },
  {
    files: [
      'src/{bitstream,source,container,decoder,color,picture,export,review}/**',
      'src/playback/{timing,buffer,video}/**',
    ],
    rules: { 'no-restricted-globals': ['error', 'window', 'document'] },
  },
);

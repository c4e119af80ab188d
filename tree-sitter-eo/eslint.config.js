import js from '@eslint/js';

const dsl = ['alias', 'choice', 'field', 'grammar', 'optional', 'prec', 'repeat', 'repeat1', 'seq', 'token'];

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: Object.fromEntries(dsl.map(name => [name, 'readonly'])) },
    rules: {
      'no-unused-vars': ['error', { argsIgnorePattern: '^_$' }],
      // The patterns name white space and the zero byte on purpose.
      'no-control-regex': 'off',
    },
  },
];

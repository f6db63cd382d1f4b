const js = require('@eslint/js');
const typescript = require('typescript-eslint');

const PLATFORMS = ['aws', 'gcp', 'kubernetes', 'rehearsal'];

/** The folders of lib/ that each folder may import, besides itself. */
const MAY_IMPORT = {
  workload: [],
  bundle: ['workload'],
  plan: ['bundle', 'workload'],
  runs: ['plan', 'bundle', 'workload'],
  ...Object.fromEntries(PLATFORMS.map((platform) => [platform, ['runs', 'plan', 'bundle', 'workload']])),
  deployment: [...PLATFORMS, 'runs', 'plan', 'bundle', 'workload'],
  cli: ['deployment', ...PLATFORMS, 'runs', 'plan', 'bundle', 'workload'],
};

/** Optional peer dependencies, each of which only one folder may load. The S3 client serves Kubernetes too. */
const PEERS = {
  aws: 'aws-cdk-lib|@aws-sdk/(?!client-s3)[^/]+',
  gcp: 'cdktf|@cdktf|@google-cloud',
  kubernetes: 'cdk8s',
};

function importDirection(folder) {
  const folders = Object.keys(MAY_IMPORT).filter((other) => other !== folder && !MAY_IMPORT[folder].includes(other));
  const peers = Object.entries(PEERS).flatMap(([owner, names]) => (owner === folder ? [] : [names]));
  const patterns = [
    { regex: `^(${peers.join('|')})(/|$)`, message: 'Only its own platform may load an optional peer dependency.' },
    { regex: '^@cdktf/provider-google$', message: 'Import the modules one by one: the root is slow to load.' },
  ];
  if (folders.length > 0) {
    patterns.push({
      regex: `^(\\.\\./)+(${folders.join('|')})(/|$)`,
      message: 'Imports point one way: see docs/architecture.md.',
    });
  }
  return { files: [`lib/${folder}/**/*.ts`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

module.exports = typescript.config(
  { ignores: ['dist', '.tools', '.multimno', '*.out'] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['bin/**/*.ts', 'lib/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['test/**/*.ts'],
    rules: { '@typescript-eslint/no-explicit-any': 'off', '@typescript-eslint/no-non-null-assertion': 'off' },
  },
  {
    files: ['**/*.js'],
    languageOptions: {
      sourceType: 'commonjs',
      globals: Object.fromEntries(
        ['__dirname', 'console', 'fetch', 'process', 'setTimeout'].map((name) => [name, 'readonly']),
      ),
    },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  { files: ['**/*.test.js'], languageOptions: { globals: { test: 'readonly', expect: 'readonly' } } },
  Object.keys(MAY_IMPORT).map(importDirection),
);

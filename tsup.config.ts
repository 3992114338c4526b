import { defineConfig } from 'tsup';

const shared = { target: 'node20', silent: true } as const;

export default defineConfig([
  {
    ...shared,
    entry: { index: 'runtime/index.ts', workbench: 'workbench/index.ts', pdp10: 'pdp10/index.ts' },
    format: 'esm',
    clean: ['!cli.*', '!playground/**', '!types/**'],
    noExternal: [/^#/],
  },
  // The command line is one ASCII file that holds one function, as bin/launcher.js expects.
  {
    ...shared,
    entry: { cli: 'bin/cli.ts' },
    format: 'cjs',
    noExternal: [/^#/, 'commander'],
    minify: true,
    banner: { js: '(function (module, require, bundleUrl) {' },
    footer: { js: '})' },
    define: { 'import.meta.url': 'bundleUrl' },
    esbuildOptions: (options) => {
      options.supported = { 'dynamic-import': false };
      options.alias = { '#bulk': './bin/bulk.ts' };
    },
  },
]);

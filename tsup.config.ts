import { defineConfig } from 'tsup';

export default defineConfig({
  entry: { cli: 'bin/cli.ts', index: 'runtime/index.ts', pdp10: 'pdp10/index.ts' },
  format: 'esm',
  target: 'node20',
  noExternal: ['#prebuilt'],
  clean: true,
  silent: true,
});

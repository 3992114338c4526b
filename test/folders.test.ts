// Keeps the imports between folders as docs/architecture.md says they are.

import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

const root = join(import.meta.dirname, '..');
const MAY_IMPORT = {
  sexpr: [],
  rewrite: ['sexpr'],
  ml: ['sexpr', 'rewrite'],
  compiler: ['sexpr', 'rewrite', 'ml'],
  pdp10: ['sexpr', 'rewrite', 'ml'],
  runtime: ['sexpr', 'rewrite', 'ml', 'compiler', 'pdp10', '#prebuilt'],
  image: ['sexpr', 'rewrite', 'ml', 'compiler', 'pdp10', 'runtime'],
  workbench: ['sexpr', 'rewrite', 'ml', 'compiler', 'pdp10', 'runtime'],
};

test.each(Object.entries(MAY_IMPORT))('%s imports only what lies below it, and nothing of Node', (folder, allowed) => {
  const files = readdirSync(join(root, folder), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const imports = files.flatMap((file) =>
    [...readFileSync(join(root, folder, file), 'utf8').matchAll(/^(?:import|export|\}).* from '(.*)';$/gm)].map(
      ([, path]) => ({
        file,
        from: path.startsWith('.') ? join(folder, dirname(file), path).split('/')[0] : path,
      }),
    ),
  );
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter(({ from }) => from !== folder && !allowed.includes(from))).toEqual([]);
});

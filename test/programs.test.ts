// Runs every case in test/programs/, optimised and at -O0.

import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { casesIn, folder } from './cases.js';
import { run } from './support.js';

for (const file of readdirSync(folder).filter((name) => name.endsWith('.cases'))) {
  describe(file, () => {
    for (const { name, program, expected } of casesIn(file)) {
      test.each([true, false])(`${name} (optimise: %s)`, (optimise) => {
        const { output, error, warnings } = run(program, { optimise });
        // At -O0 the chain of calls also has the built-in functions that are otherwise coded in line.
        const told = (text) => (optimise ? text : text.replace(/\n {2}(in|at the top level)\b.*/g, ''));
        expect({ out: output.trimEnd(), warnings: told(warnings.join('\n')), error: told(error) }).toEqual({
          out: expected.out,
          warnings: told(expected.warnings),
          error: told(expected.error),
        });
      });
    }
  });
}

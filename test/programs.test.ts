// Runs test/programs/*.cases, optimised and at -O0. A case is `=== name`, a program, and then any of
// `--- out`, `--- warnings` and `--- error`, each with its exact text.

import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { run } from './support.js';

const folder = `${import.meta.dirname}/programs`;

function casesIn(file) {
  const blocks = readFileSync(`${folder}/${file}`, 'utf8').split(/^=== /m).slice(1);
  return blocks.map((block) => {
    const [head, ...sections] = block.split(/^--- (out|warnings|error)\n/m);
    const [name, ...lines] = head.split('\n');
    const expected = { out: '', warnings: '', error: '' };
    for (let i = 0; i < sections.length; i += 2) expected[sections[i]] = sections[i + 1].trimEnd();
    return { name, program: lines.join('\n'), expected };
  });
}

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

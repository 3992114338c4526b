// Reads test/programs/*.cases. A case is `=== name`, a program, and then any of `--- out`, `--- warnings`
// and `--- error`, each with its exact text.

import { readFileSync } from 'node:fs';

export const folder = `${import.meta.dirname}/programs`;

export function casesIn(file) {
  const blocks = readFileSync(`${folder}/${file}`, 'utf8').split(/^=== /m).slice(1);
  return blocks.map((block) => {
    const [head, ...sections] = block.split(/^--- (out|warnings|error)\n/m);
    const [name, ...lines] = head.split('\n');
    const expected = { out: '', warnings: '', error: '' };
    for (let i = 0; i < sections.length; i += 2) expected[sections[i]] = sections[i + 1].trimEnd();
    return { name, program: lines.join('\n'), expected };
  });
}

// Runs each file of examples/ against test/examples/NAME.txt. An example that needs flags says so in its
// opening comment, as `lisp70 run examples/NAME --flags`.

import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli } from './support.js';

const root = `${import.meta.dirname}/..`;

test.each(readdirSync(`${root}/examples`).filter((name) => !name.endsWith('.md')))('%s', (name) => {
  const [, flags = ''] =
    /lisp70 run examples\/\S+((?: --[\w-]+ \w+)*)/.exec(readFileSync(`${root}/examples/${name}`, 'utf8')) ?? [];
  const expected = readFileSync(`${root}/test/examples/${name.replace(/\.\w+$/, '')}.txt`, 'utf8');
  const result = cli(['run', `examples/${name}`, ...flags.split(' ').filter(Boolean)], { cwd: root });
  expect(result).toEqual({ status: 0, stdout: expected, stderr: '' });
});

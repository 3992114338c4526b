// For a longer search: FIRST_SEED=1000 SEEDS=500 npx vitest run test/codegen/differential.test.ts

import { expect, test } from 'vitest';
import { run } from '../support.js';
import { randomProgram } from './random-programs.js';

const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 24) }, (_, i) => FIRST_SEED + i);

function outcome(text, options) {
  const { output, error, session } = run(text, options);
  return { printed: { output, error: error.split('\n')[0] }, counts: [session.instructions, session.nanoseconds] };
}

test.each(SEEDS)('program %i does the same optimised or not, and on either engine', (seed) => {
  const text = randomProgram(seed);
  const optimised = outcome(text, { engine: 'interpreter' });
  expect(optimised.printed.output).not.toBe('');
  expect(optimised.printed).toEqual(outcome(text, { optimise: false }).printed);
  if (seed % 6 === 0) expect(outcome(text, { engine: 'translator' })).toEqual(optimised);
});

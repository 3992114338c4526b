import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { conditionalCode, lookUpAmong, takOverKernel } from '../../bench/counts.js';
import { JOBS, sourceOf } from '../../bench/jobs.js';
import { Session } from '../../runtime/index.js';
import { printed } from '../support.js';

// After a change that is meant to alter the code: npx vitest run test/codegen/quality.test.ts --update
test('typical functions compile to the recorded LAP', async () => {
  const text = readFileSync(`${import.meta.dirname}/typical.l70`, 'utf8');
  await expect(new Session().list(text, 'lap')).toMatchFileSnapshot('typical.lap');
});

test('TAK takes at most twice the KA10 time of the hand-written one, and 1.2 times when declared', () => {
  expect(takOverKernel('tak')).toBeLessThanOrEqual(2);
  expect(takOverKernel('tak-integer')).toBeLessThanOrEqual(1.2);
});

test("a conditional on INTEGER variables takes half the paper's six instructions", () => {
  expect(conditionalCode().map((line) => line.match(/\w+/)[0])).toEqual(['CAMGE', 'SKIPA', 'MOVE']);
});

test('a literal is found as quickly among 500 rules as among 50', () => {
  expect(lookUpAmong(500)).toBeLessThan(1.5 * lookUpAmong(50));
});

test('a call does not rank all the matches of a rule that finds its best one first', () => {
  const session = new Session({ maxInstructions: 200_000 });
  const table = 'RULES OF D = (... A ... B ... C ...) → 1, (... X ...) → 2;';
  expect(session.evaluate(`${table} D(FOR NEW I ← 1 TO 700 COLLECT '(A B C));`)).toBe(1);
});

test.each(JOBS)('the benchmark job $name gives its result', ({ name, result }) => {
  expect(printed(`${sourceOf(name)} PRINT JOB();`)).toBe(String(result));
});

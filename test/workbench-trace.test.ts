import { describe, expect, test } from 'vitest';
import { printed, run } from './support.js';

describe.each([true, false])('TRACE (optimise: %s)', (optimise) => {
  const lines = (program) => printed(program, { optimise }).split('\n');

  test('sees calls from the function itself, from earlier code and by name, until UNTRACE', () => {
    const program = `EXPR F(N); IF N = 0 THEN 'DONE ELSE F(N - 1);  EXPR G(); F(1);  G();
      PRINT TRACE('F);  G();  APPLY('F, <0>);  PRINT UNTRACE('F);  G();`;
    expect(lines(program)).toEqual(['(F)', 'F(1)', '| F(0)', '| F = DONE', 'F = DONE', 'F(0)', 'F = DONE', 'NIL']);
  });

  test('covers closures, FEXPRs and functions of any number of arguments', () => {
    const program = `BEGIN NEW K; K ← 5; EXPR A(); K END;  FEXPR B(L); L;  EXPR C(::L); L;
      TRACE('(A B C));  RECLAIM();  A();  B(X);  C(1, 2);  UNTRACE();  RECLAIM();  PRINT A();`;
    expect(lines(program)).toEqual(['A()', 'A = 5', 'B((X))', 'B = (X)', 'C(1, 2)', 'C = (1 2)', '5']);
  });

  test('shows each value that a failure brings, and the margin recovers from an error', () => {
    const program = `RULES OF ANY = ... :X ... → :X;  EXPR BAD(); CAR 1;  TRACE('ANY, 'BAD);
      ERRSET(BAD(), NIL);  ALL({A B}@ANY);`;
    expect(lines(program).filter((line) => !line.startsWith('|'))).toEqual([
      'BAD()',
      'ANY(A, B)',
      'ANY = A',
      'ANY = B',
    ]);
  });

  test('shows replacements', () => {
    const program = "RULES OF N = <NUMBER>:X → :X;  RULES OF S = <N>:A END → :A;  TRACE('N);  PRINT S(1, 'END);";
    expect(lines(program)).toEqual(['<N> at 1 END', '| rule 1, line 1: X = 1', 'N = 1', '1']);
  });
});

test.each([
  ['CAR', 'CAR is built in, so it cannot be traced'],
  ['COMPILE', 'COMPILE runs inside the compiler, so it cannot be traced; lisp70 explain shows its work'],
  ['NOBODY', 'TRACE needs the name of a function or a table, but was given NOBODY'],
])('TRACE refuses %s', (name, message) => expect(run(`TRACE('${name});`).error).toContain(`error: ${message}\n`));

// Large and endless inputs. Nothing here is timed: linearity is shown by counting the compiler's steps.

import { describe, expect, test } from 'vitest';
import { Session } from '../runtime/index.js';
import { printed, run } from './support.js';

const times = (n, part, separator = '') =>
  Array.from({ length: n }, (_, i) => (typeof part === 'string' ? part : part(i))).join(separator);
const firstLine = (text, options) => run(text, options).error.split('\n')[0];

describe('what is large but within the limits', () => {
  test.each([
    ['200 IFs', `X ← 1; PRINT ${times(200, 'IF X = 1 THEN ')} 7 ${times(200, ' ELSE 0')};`, '7'],
    ['200 parentheses', `X ← 1; PRINT ${times(200, '(X + ')} 7 ${times(200, ')')};`, '207'],
    [
      '200 blocks',
      `PRINT ${times(200, (i) => `BEGIN NEW V${i}; V${i} ← ${i}; RETURN `)} V7 ${times(200, ' END')};`,
      '7',
    ],
    ['an ELSE IF chain', `X ← 499; PRINT ${times(500, (i) => `IF X = ${i} THEN ${-i} ELSE `)} 0;`, '-499'],
    ['a chain of tighter operators', `X ← 1; PRINT(1000 = ${times(1000, 'X', ' + ')});`, 'T'],
    ['3,000 statements', `BEGIN NEW X; X ← 0; ${times(3000, 'X ← X + 1;\n')} PRINT X END;`, '3000'],
    ['30,000 quoted items', `PRINT LENGTH '(${times(30_000, (i) => i % 100, ' ')});`, '30000'],
    ['5,000 rules', `RULES OF F = ${times(5000, (i) => `K${i} → ${i}`, ',\n')}; PRINT F('K4321);`, '4321'],
    [
      "200 brackets in a program's own grammar",
      `RULES OF E = <P>:A '+ <E>:B → (:A :B), <P>:A '- <E>:B → (:B :A), <P>:A → :A;
       RULES OF P = L <E>:A R → :A, <NUMBER>:N → :N;
       PRINT E({${times(200, 'L ')} 1 ${times(200, 'R ')}});`,
      '1',
    ],
  ])('%s', (_name, program, output) => expect(printed(program)).toBe(output));

  test('deep code keeps the order of its effects', () => {
    const program = `RULES OF COMPILE ALSO = (SAY :N) → <COMPILE [PRINC N]>; ${times(150, (i) => `SAY(${i}) CONS `)} NIL;`;
    expect(printed(program)).toBe(times(150, (i) => i));
  });

  test("a block's rules hold deep inside it, and end with it, deep inside something else", () => {
    const deep = (inside) => `${times(100, '(1 + ')} ${inside} ${times(100, ')')}`;
    const rules = 'RULES OF MLISP ALSO = SEVEN → (Q); RULES OF COMPILE ALSO = (Q) → <COMPILE 7>;';
    const block = `BEGIN ${rules} RETURN ${deep('SEVEN')} END`;
    expect(printed(`SEVEN ← 1000; EXPR Q(); 20000; PRINT ${deep(`${block} + SEVEN + Q()`)};`)).toBe('21207');
  });

  test.each([
    ['unclosed', `${times(200, '(1 + ')}7;`, 'test.l70:1:1002: error: expected ")", but found ";"'],
    ['wrong', `${times(200, 'IF 1 THEN ')}*;`, 'test.l70:1:2001: error: expected an expression, but found "*"'],
  ])('an error at the bottom: %s', (_name, program, message) => expect(firstLine(program)).toBe(message));

  test('twice the nesting takes about twice the steps', () => {
    const steps = (depth) => {
      let total = 0;
      const session = new Session();
      session.system.toolchain.engine.watchSteps = (more) => {
        total += more;
      };
      expect(() => session.run(`${times(depth, 'IF (')} 1 +;`)).toThrow('expected an expression');
      return total;
    };
    expect(steps(2000) / steps(1000)).toBeLessThan(2.5);
  });
});

describe('past a limit', () => {
  const TOO_MUCH = 'error: this takes too many steps to compile: rules or macros expand it, or search it, without end';

  test('nesting', () => {
    expect(firstLine(times(20_000, '('))).toMatch(/^test\.l70:1:\d+: error: this is nested too deeply$/);
  });

  test('the length of a source', () => {
    expect(firstLine(' '.repeat(2 ** 24 + 1))).toBe('error: test.l70 is too long: the limit is 16777216 characters');
  });

  test('a search through segments', () => {
    const program = `RULES OF MLISP ALSO = FROM_HERE ${times(12, '... ')} TO_HERE → 1;\nFROM_HERE ${times(60, 'A ')};`;
    expect(firstLine(program)).toBe(`test.l70:2:1: ${TOO_MUCH}`);
  });

  test('a table whose matches feed one another', () => {
    const rules = 'RULES OF F BY APPEARANCE = → A, {AHEAD :X} <F> → B; RULES OF MLISP ALSO = TRY <F>:X STOP → 1;';
    expect(firstLine(`${rules}\nTRY C;`)).toBe(`test.l70:2:1: ${TOO_MUCH}`);
  });

  test('a form that doubles', () => {
    expect(firstLine('RULES OF COMPILE ALSO = (B ::X) → <COMPILE (B ::X ::X)>;\nB(1);')).toBe(
      `test.l70:2:1: ${TOO_MUCH}`,
    );
  });

  const ENDLESS = `RULES OF MLISP ALSO = SPIN ${times(12, '... ')} STOP → 1;\nSPIN ${times(60, 'A ')};`;

  test('the instruction budget bounds rules on the host', () => {
    expect(firstLine(ENDLESS, { maxInstructions: 1000 })).toBe(
      'test.l70:2:1: error: the program has used up its instructions (see --max-instructions)',
    );
  });

  test('so does an interrupt', () => {
    expect(firstLine(ENDLESS, { interrupted: () => true })).toMatch(/error: interrupted$/);
  });

  test('left recursion behind an empty match ends', () => {
    const rules = 'RULES OF NOTHING = → ; RULES OF E = <NOTHING> <E>:X A → (:X), B → 1;';
    expect(firstLine(`${rules} E('C);`)).toMatch(/^test\.l70:1:\d+: error: stack overflow/);
    expect(firstLine(`${rules} RULES OF MLISP ALSO = TRY <E>:X → :X;\nTRY C;`)).toBe(
      'test.l70:2:5: error: the rules of E call it again before consuming anything',
    );
  });

  test.each([
    ['PRINT X', 'a list is circular, so it cannot be printed'],
    ['X = Y', 'a list is circular, and has no end to compare'],
  ])('a circular list: %s', (statement, message) => {
    const circles = 'X ← <1, 2>; RPLACD(CDR X, X); Y ← <1, 2>; RPLACD(CDR Y, Y);\n';
    expect(firstLine(circles + statement).replace(/^.*error: /, '')).toBe(message);
  });
});

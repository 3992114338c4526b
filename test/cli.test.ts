import { describe, expect, test } from 'vitest';
import { cli } from './support.js';

const CONDITIONAL = 'IF A < B THEN C ELSE D;';
const list = (input, ...flags) => cli(['list', '-', ...flags], { input }).stdout;

describe('run and eval', () => {
  test('eval prints the last value', () => {
    expect(cli(['eval', 'X ← 6; X * 7;'])).toEqual({ status: 0, stdout: '42\n', stderr: '' });
  });

  test('eval takes text that starts with a minus sign', () => {
    expect(cli(['eval', '-5 + 2;', '-O0']).stdout).toBe('-3\n');
  });

  test('a last value that cannot be printed is reported at its statement', () => {
    expect(cli(['eval', 'L ← <1>;\nRPLACD(L, L);']).stderr).toBe(
      '<eval>:2:1: error: a list is circular, so it cannot be printed\n  RPLACD(L, L);\n  ^\n',
    );
  });

  test('a replacement is one call in the chain', () => {
    const { stderr } = cli([
      'eval',
      'RULES OF E = <G>:X → :X;\nRULES OF G = <H>:X → :X;\nRULES OF H = :X → [CAR X];\n{1}@E',
    ]);
    expect(stderr.split('\n').slice(3, -1)).toEqual([
      '  in H, <eval>:3:20',
      '  in G, <eval>:2:14',
      '  in E, <eval>:1:14',
      '  at the top level, <eval>:4:2',
    ]);
  });

  test('a fault is located, keeps the output so far and has status 1', () => {
    expect(cli(['run', '-'], { input: 'PRINT 1;\nEXPR F(X); CAR X;\nPRINT F(2);' })).toEqual({
      status: 1,
      stdout: '1\n',
      stderr: [
        '<stdin>:2:12: error: CAR needs a list that is not empty, but was given 2',
        '  EXPR F(X); CAR X;',
        '             ^',
        '  in F, <stdin>:2:12',
        '  at the top level, <stdin>:3:7',
        '',
      ].join('\n'),
    });
  });

  test.each([[['run']], [['run', 'no-such-file.l70']], [['eval', '1', '--engine', 'abacus']], [['frobnicate']]])(
    'wrong usage has status 2: %j',
    (args) => {
      const { status, stdout, stderr } = cli(args);
      expect({ status, stdout, said: stderr.startsWith('error: ') }).toEqual({ status: 2, stdout: '', said: true });
    },
  );

  test('help is no error', () => {
    const { status, stdout } = cli(['run', '--help']);
    expect([status, stdout.split('\n')[0]]).toEqual([0, 'Usage: lisp70 run [options] <files...>']);
  });

  test('both engines count the same instructions and time, and -O0 takes more of both', () => {
    const program = 'EXPR FIB(N); IF N < 2 THEN N ELSE FIB(N - 1) + FIB(N - 2); FIB(15);';
    const stats = (...flags) => JSON.parse(cli(['eval', program, '--stats-json', ...flags]).stderr);
    const [interpreted, plain] = [stats('--engine', 'interpreter'), stats('-O0')];
    expect(stats('--engine', 'translator')).toEqual(interpreted);
    expect([plain.instructions > interpreted.instructions, plain.nanoseconds > interpreted.nanoseconds]).toEqual([
      true,
      true,
    ]);
  });
});

describe('list', () => {
  test("gives the paper's LISP", () => {
    expect(list(CONDITIONAL, '--stage', 'lisp')).toBe(`; 1: ${CONDITIONAL}\n(COND ((LESSP A B) C) (T D))\n`);
  });

  test("gives the paper's nine ML instructions at -O0", () => {
    expect(list(CONDITIONAL, '--stage', 'ml', '-O0').trimEnd().split(/\n\s*/).slice(1)).toEqual([
      '(FETCH (VARIABLE A))',
      '(FETCH (VARIABLE B))',
      '(FETCH (FUNCTION LESSP))',
      '(DJUMPF E0001)',
      '(FETCH (VARIABLE C))',
      '(JUMP E0002)',
      '(LABEL E0001)',
      '(FETCH (VARIABLE D))',
      '(LABEL E0002)',
    ]);
  });

  test('gives octal words with their times', () => {
    expect(list('EXPR F(X); X;', '--stage', 'code')).toMatch(/^ +[0-7]{6} +263740 000000 +2\.94 µs POPJ/m);
  });

  test('carries out definitions and extensions, and nothing else', () => {
    const program = 'MACRO M(F); 7;\nRULES OF MLISP ALSO = SEVEN → (M);\nPRINT SEVEN;\nCAR 1;';
    const { status, stdout } = cli(['list', '-', '--stage', 'ml', '-O0'], { input: program });
    expect(status).toBe(0);
    expect(stdout).toContain('; 3: PRINT SEVEN;\n    (FETCH (CONSTANT 7))\n    (FETCH (FUNCTION PRINT))\n');
    expect(stdout).not.toMatch(/^7$/m);
  });
});

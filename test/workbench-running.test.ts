// The profiler, the debugger and the REPL.

import { describe, expect, test } from 'vitest';
import { Lisp70Error, Session } from '../runtime/index.js';
import { Debugger, Quit } from '../workbench/debugger/debugger.js';
import { Profiler } from '../workbench/index.js';
import { Repl } from '../workbench/repl.js';
import { cli } from './support.js';

const PROGRAM = `EXPR FACT(N);
  IF N = 0 THEN 1
  ELSE N * FACT(N - 1);
RULES OF SIZE =
  (PLUS :X 0) → :X,
  (PLUS ::X) → [FACT(LENGTH(X))];
EXPR PICK(L);
  BEGIN NEW X; INTEGER K;
    K ← LENGTH(L);
    X ← CHOICE(K);
    IF X < 2 THEN FAILURE();
    RETURN L[X] CONS K;
  END;
EXPR COUNT(N, A); IF N = 0 THEN A ELSE COUNT(N - 1, A + 1);
EXPR DOWN(N); BEGIN WHILE N > 0 DO N ← N - 1; RETURN N END;
PRINT FACT(3);
PRINT SIZE('(PLUS A B C));
PRINT PICK('(A B C));
PRINT COUNT(10, 0) + DOWN(10);
`;

describe.each([true, false])('optimise: %s', (optimise) => {
  test('a profile counts calls and firings, and adds up to the whole run', () => {
    const [plain, session] = [new Session({ optimise }), new Session({ optimise })];
    plain.run(PROGRAM, 'p.l70');
    const profiler = new Profiler(session);
    session.run(PROGRAM, 'p.l70');
    const { functions, rules, instructions, nanoseconds } = profiler.finish();
    const calls = Object.fromEntries(functions.map(({ name, calls }) => [name, calls]));
    expect(calls).toMatchObject({ FACT: 8, SIZE: 1, PICK: 1, COUNT: 11, DOWN: 1, PRINT: 4 });
    expect(rules.map(({ place, calls }) => [place, calls])).toEqual([
      ['p.l70:6', 1],
      ['p.l70:5', 0],
    ]);
    expect([instructions, nanoseconds]).toEqual([session.instructions, session.nanoseconds]);
    expect([instructions, session.output]).toEqual([plain.instructions, plain.output]);
  });

  function debug(commands, program = PROGRAM) {
    const said = [];
    const session = new Session({ optimise });
    const pending = commands.split(';');
    const read = () => said.push('') && pending.shift();
    new Debugger(session.system, { read, write: (text) => said.push((said.pop() ?? '') + text) }, 'p.l70');
    let ending = null;
    try {
      session.run(program, 'p.l70');
    } catch (error) {
      if (!(error instanceof Lisp70Error || error instanceof Quit)) throw error;
      ending = error;
    }
    return { said: said.slice(1).map((text) => text.trimEnd()), session, ending };
  }
  const placesIn = (said) => said.flatMap((text) => /^.*p\.l70:\d+$/m.exec(text) ?? []);

  test('step enters calls, next passes over them, and finish gives the value', () => {
    const { said, session } = debug('s;s;s;finish;finish;n;n');
    expect(placesIn(said)).toEqual([
      'FACT, p.l70:2',
      'FACT, p.l70:3',
      'FACT, p.l70:2',
      'FACT, p.l70:3',
      'the top level, p.l70:16',
      'the top level, p.l70:17',
      'the top level, p.l70:18',
    ]);
    expect([said[3], said[4]].map((text) => text.split('\n')[0])).toEqual(['returned 2', 'returned 6']);
    expect(session.output).toBe('6\n6\n(B . 3)\n10\n');
  });

  test('variables are found in every call of the chain', () => {
    const { said } = debug('b FACT;c;;;where;vars;up;vars;up;p N * 100');
    expect(said[4].split('\n')).toHaveLength(4);
    expect([said[5], said[7], said[9]]).toEqual(['N = 1', 'N = 2', '300']);
  });

  test("a table stops at its call and at a rule, with the rule's variables", () => {
    const { said } = debug('b SIZE;b 6;c;vars;c;vars;p CDR X');
    expect([said[3], said[5], said[6]]).toEqual(['input 1 = (PLUS A B C)', 'X = (A B C)', '(B C)']);
  });

  test('choice points and declared integers are shown', () => {
    const { said } = debug('b 11;c;c;choices;p <X, K, L[X]>');
    expect(said.slice(3, 5)).toEqual(['1  CHOICE(3) has given 2, in PICK, p.l70:10', '(2 3 B)']);
  });

  test('a variable that a closure shares shows its value', () => {
    const program = 'EXPR F(N);\nBEGIN NEW G; G ← LAMBDA (); N ← N + 1; G();\nRETURN N END;\nF(4);';
    expect(debug('b 3;c;p N', program).said[2]).toBe('5');
  });

  test('stepi runs single instructions, and an expression is not counted', () => {
    expect(debug('si;si 4;quit').session.instructions - debug('quit').session.instructions).toBe(5);
    const { session, said } = debug('b FACT;c;acs;code;list;p FACT(30) / FACT(29);p CAR 5;d');
    expect(said[2]).toMatch(/^ 0 {2}NIL +000000 000000\n 1 {2}VAL/);
    expect(said.slice(5, 7)).toEqual(['30', 'error: CAR needs a list that is not empty, but was given 5']);
    // The expression may leave the allocator or a cache in another state, but its own thousands are left out.
    expect(Math.abs(session.instructions - debug('c').session.instructions)).toBeLessThan(100);
  });

  test('an error stops with the chain intact, and is then reported', () => {
    const { said, ending } = debug('c;up;vars;c', 'EXPR G();\nERROR("no");\nEXPR F(X); <G(), X>;\nF(7);');
    expect([said[0], said[2]]).toEqual(['stopped by an error: no\nG, p.l70:2\n   2  ERROR("no");', 'X = 7']);
    expect(ending.diagnostic.message).toBe('no');
  });

  test('a bad command is answered, and changes nothing', () => {
    expect(debug('fly;up;d 3;si x;p;p 1 +;p NOBODY').said.slice(0, 7)).toEqual([
      'error: there is no command fly; "help" lists them',
      'error: the chain has calls 0 to 0',
      'error: there is no breakpoint 3',
      'error: expected a number from 1 up, but found "x"',
      'error: print needs an expression',
      expect.stringMatching(/^error: expected /),
      'error: the variable NOBODY has never been set',
    ]);
  });
});

test('code that has been collected keeps its share of a profile', () => {
  const session = new Session();
  const profiler = new Profiler(session);
  session.run("FOR I ← 1 TO 50 DO BEGIN EVAL(<'PLUS, 'I, I>); RECLAIM() END;");
  const { functions, instructions } = profiler.finish();
  expect(functions.find(({ name, kind }) => name === 'EVAL' && kind === 'function').calls).toBe(50);
  expect(instructions).toBe(session.instructions);
});

describe('the REPL', () => {
  function typed(lines, options = {}) {
    let text = '';
    const write = (more) => (text += more);
    const complain = (message) => write(`${message.split('\n')[0]}\n`);
    const repl = new Repl(new Session({ output: write, ...options }), { write, complain, interactive: true });
    for (const line of lines) repl.feed(line);
    repl.end();
    return { text, repl };
  }

  test.each([
    ['a definition whose heading ends with a semicolon', ['EXPR F(X);', 'X + 1;', 'F(1);'], 'F\n2\n'],
    ['an ELSE on the next line', ['IF NIL THEN 1', 'ELSE 2;'], '2\n'],
    ['a string and a comment with semicolons', ['"a;', 'b" % c;', '%;'], '"a;\nb"\n'],
    ['a whole statement before an unfinished one, once', ['N ← 1; N ← N + 1; BEGIN N;', 'RETURN N END;'], '1\n2\n2\n'],
    ['an empty line in place of the semicolon', ['1 + 2', '', '4;'], '3\n4\n'],
    ['an empty line between rules', ['RULES OF F = A → 1,', '', 'B → 2;', "F('B);"], 'F\n2\n'],
    [
      'new syntax',
      ["RULES OF MLISP ALSO = TWO <MLISP>:A '; <MLISP>:B → (LIST :A :B);", 'TWO 1;', '2;'],
      'MLISP\n(1 2)\n',
    ],
    ['LANGUAGE from one input to the next', ['RULES OF L = HI → 7;', 'LANGUAGE L;', 'HI;'], 'L\n7\n'],
    ['open brackets', ['<1, BEGIN NIL;', "END, '(A ;", 'B)>;'], '(1 NIL (A ; B))\n'],
    ['a program block', ['BEGIN EXPR F(); 1;', 'F();', 'END.'], 'F\n1\n'],
    ['a last statement without its semicolon', ['1 +', '2'], '3\n'],
  ])('reads %s', (_, lines, expected) => expect(typed(lines).text).toBe(expected));

  test('survives errors and interruptions, with its bindings undone', () => {
    const lines = ['X ← 1;', '1 +;', 'BEGIN PUBLIC X; X ← 2; WHILE T DO NIL END;', 'X;', 'BEGIN'];
    expect(typed(lines, { maxInstructions: 10_000 }).text).toMatch(
      /^1\n<input 2>:1:4: error: expected .*\n<input 3>:.* used up .*\n1\n<input 5>:1:6: error: expected .*\n$/,
    );
  });

  test('does not take an error in a required file for unfinished input', () => {
    const files = { resolve: (path) => path, read: () => new TextEncoder().encode('1 +') };
    expect(typed(['REQUIRE "f.l70";', '2;'], { files }).text).toMatch(/^f\.l70:1:4: error: .*\n2\n$/);
  });

  test('completes names in the case that was typed, and commands', () => {
    const { repl } = typed(['EXPR ZEBRA(); 1;', 'ZEBU ← 2;']);
    expect(repl.complete('1 + zeb')).toEqual([['zebra', 'zebu'], 'zeb']);
    expect(repl.complete('COLLE')[0]).toContain('COLLECT');
    expect(repl.complete(':p')[0]).toEqual([':peephole', ':profile']);
  });

  test('shows definitions, and profiles what was defined before', () => {
    const { text } = typed([
      'EXPR F(X); <X>;',
      'RULES OF G = :X → <F :X>;',
      'G(1);',
      ':lisp f',
      ':ml-lap g',
      ':prof G(2)',
    ]);
    expect(text).toContain('(DE F (X) (LIST X))\n');
    expect(text).toMatch(/^G:\n.*\(ENTER _0\)/ms);
    expect(text).toMatch(/^ +1 .* G <input 2>:1 +:X → <F :X>$/m);
  });

  test('drops the latest rule of a table', () => {
    const lines = ['RULES OF MLISP ALSO = 1 → 2;', '1;', ':drop mlisp', '1;', ':drop mlisp'];
    expect(typed(lines).text).toBe(
      "MLISP\n2\ndropped the rule of MLISP at <input 1>:1\n1\nerror: MLISP has no rule of the program's\n",
    );
  });

  test('answers a bad command', () => {
    expect(typed([':fly', ':l', ':load', ':rules car', ':lap car', ':load x.l70']).text.split('\n')).toEqual([
      'error: there is no command :fly; :help lists them',
      'error: :l could be :load or :lisp or :lap',
      'error: expected :load FILE',
      'error: CAR is not a table',
      'error: CAR is built in, so there is no definition of it to list',
      'error: this session has no access to files, so it cannot use x.l70',
      '',
    ]);
  });

  test('is what lisp70 alone starts, and shares standard input with the program', () => {
    const { status, stdout, stderr } = cli([], { input: 'CAR 1;\nPRINC READ();\n(A B)\n:quit\n3;\n' });
    expect([status, stdout]).toEqual([0, '(A B)\n(A B)\n']);
    expect(stderr).toMatch(/^<input 1>:1:1: error: CAR needs/);
  });
});

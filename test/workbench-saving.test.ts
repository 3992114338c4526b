import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Session } from '../runtime/index.js';
import { Journal, restoreSession, saveSession } from '../workbench/index.js';
import { checksum, decodeSession, encodeSession } from '../workbench/saving/format.js';
import { cli, stress } from './support.js';

const SOURCE = readFileSync(`${import.meta.dirname}/sessions/version-1.l70`, 'utf8');
const FIXTURE = readFileSync(`${import.meta.dirname}/sessions/version-1.l70s`);

const QUESTIONS = [
  ['<DEEP(5), DEPTH, NAMES(A, B), FOUR(), TWICE(4)>', '(5 0 (A B) 4 8)'],
  ['<UNLESS NIL DO 7, 1 BOTH 2 BOTH 3, SQUARED 5, SECOND(SHARED)>', '(7 (1 (2 3)) 25 B)'],
  ['A ← 1; B ← 2; SWAP(A, B); <A, B, EARLY(), 2 - 1>', '(2 1 1 LATE)'],
  ["<COLOUR('COAL), LENGTH(RULES_OF('COLOUR)), SIZE(7), SIZE('(A B)), DOUBLED(4)>", '(BLACK 3 7 2 8)'],
  ['<(CAR PAIR)(3), (CADR PAIR)(), TICK(), STEP(), STEP()>', '(123 123 2 3 5)'],
  ["<CAR TWO EQ CADR TWO, CAR TWO EQ SHARED, CDDDR RING EQ RING, GET(SECRET, 'HOLDS) EQ SHARED>", '(T T T T)'],
  ['ATOMS', '("a ""string"" → π" 1.5 -7 1073741824 1267650600228229401496703205376 {A B})'],
  ['<HOME.Y EQ SHARED, GRID[1, -1] EQ HOME, GRID[0, 0] EQ GRID, POINTP(HOME), POINT(3, 4).X>', '(T T T T 3)'],
  ['<ARRAY_LIST(COUNTS), WEIGHTS[1], ARRAY_BOUNDS(GRID), CELLS(2)>', '((0 -34359738368) -0.25 ((0 . 1) (-1 . 0)) 9)'],
  ["CONSTRUCTS('(A B C))", '(((A . 1) TWO) (C) A ((1 2) (2)) (BLUE) T Q)'],
];

function answers(session) {
  return QUESTIONS.map(([question]) => {
    session.output = '';
    session.print(question);
    return session.output.trimEnd();
  });
}
const EXPECTED = QUESTIONS.map(([, answer]) => answer);

function saved(program, options = {}) {
  const session = new Session(options);
  const journal = new Journal(session);
  session.run(program, 'saved.l70');
  return { session, ...saveSession(journal) };
}

function restored(bytes, session = new Session()) {
  restoreSession(session, bytes, 'old.l70s');
  return session;
}

describe('a restored session answers as the first did', () => {
  test('from the version-1 file, with errors at their old places', () => {
    const session = restored(FIXTURE);
    expect([session.output, session.instructions]).toEqual(['', 0]);
    expect(answers(session)).toEqual(EXPECTED);
    expect(() => session.run('BROKEN(1);')).toThrow(/^version-1\.l70:30:17: error: CAR needs.*\n {2}EXPR BROKEN/);
  });

  test('when saved now, twice over and at the other level of optimisation', () => {
    const first = saved(SOURCE);
    expect([first.warnings, answers(first.session)]).toEqual([[], EXPECTED]);
    const second = new Session({ optimise: false });
    const journal = new Journal(second);
    restored(first.bytes, second);
    expect(answers(restored(saveSession(journal).bytes))).toEqual(EXPECTED);
  });

  test('when every allocation collects garbage', () => {
    const program = `RECORD R(A); L ← <"s", 2 ↑ 20, 1.5, {A B}>; PUTPROP('P, R(LIST_ARRAY(<L>)), "k");
      F ← (LAMBDA (N, M); LAMBDA (); <N ← N + 1, M>)(2 ↑ 21, L);`;
    const session = restored(saved(program).bytes, stress(new Session()));
    session.print(`<F(), GET('P, "k").A[1] EQ L>`);
    expect(session.output).toBe('((2097153 ("s" 1048576 1.5 {A B})) T)\n');
  });

  test('with long and deep lists', () => {
    const { bytes } = saved('L ← D ← NIL; FOR I ← 1 TO 35000 DO BEGIN L ← I CONS L; D ← <D> END;');
    expect(restored(bytes).evaluate('N ← 0; WHILE D DO BEGIN D ← CAR D; N ← N + 1 END; <LENGTH(L), N>')).toEqual([
      35000, 35000,
    ]);
  });

  test('with a macro that calls a closure in a variable, and changes data', () => {
    const program = `USES ← 0; F ← (LAMBDA (K); LAMBDA (X); X + K)(10);
      MACRO M(FORM); BEGIN USES ← USES + 1; PRINT 'EXPANDED; RETURN F(CADR FORM) END;  EXPR G(); M(1);`;
    const session = restored(saved(program).bytes);
    expect([session.evaluate('<G(), USES>'), session.output]).toEqual([[11, 1], '']);
  });

  test('with a library, which is saved by name', () => {
    const { bytes } = saved(`REQUIRE FLIP; EXPR PARTS(L); SEGMENTS(MATCH(L, "($ 'B $)")); PARTS('(B));`);
    const session = restored(bytes);
    session.print("PARTS('(A B C))");
    expect([session.output, decodeSession(bytes, '').declarations.length]).toEqual(['((A) (B) (C))\n', 2]);
  });

  test('with a required file that has since gone', () => {
    const files = { resolve: (path) => path, read: () => new TextEncoder().encode('EXPR F(); 7;') };
    expect(restored(saved('REQUIRE "f.l70";', { files }).bytes).evaluate('F()')).toBe(7);
  });
});

test('what cannot be saved is named', () => {
  const { bytes, warnings } = saved("S ← <1, SOURCE_POINTER('(A))>; PUTPROP('Q, PROCESS(1), 'RUNS);");
  expect(warnings).toEqual([
    'Q holds a process, which cannot be saved; NIL takes its place',
    'S holds a source pointer, which cannot be saved; NIL takes its place',
  ]);
  expect(restored(bytes).evaluate('S')).toEqual([1, []]);
});

describe('a file is refused by name', () => {
  const edited = (from, to) => Buffer.from(FIXTURE.toString().replace(from, to));
  const session = decodeSession(FIXTURE, '');
  test.each([
    ['empty', new Uint8Array(), 'old.l70s is not a saved session'],
    ['a program', Buffer.from(SOURCE), 'old.l70s is not a saved session'],
    ['cut in its first line', FIXTURE.subarray(0, 20), 'old.l70s is damaged: its first line is not whole'],
    ['cut later', FIXTURE.subarray(0, 500), /^old\.l70s is damaged: it has \d+ bytes after its first line, not \d+$/],
    ['changed', edited('BLUE', 'GREY'), 'old.l70s is damaged: its checksum does not match'],
    [
      'newer',
      edited('SESSION 1', 'SESSION 2'),
      'old.l70s is a session of version 2, and this release reads only up to',
    ],
    ['missing objects', encodeSession({ ...session, objects: [] }), 'old.l70s is damaged: its contents are not those'],
    [
      'of another dialect',
      encodeSession({ ...session, dialect: 'lisp15' }),
      'old.l70s is a session of the dialect lisp15',
    ],
  ])('%s', (_, bytes, message) => expect(() => restored(bytes)).toThrow(message));

  test('the checksum is the standard CRC-32', () => expect(checksum(Buffer.from('123456789'))).toBe('cbf43926'));
});

test('the command line restores the dialect, and saves nothing after an error', () => {
  const folder = mkdtempSync(join(tmpdir(), 'lisp70-'));
  const file = join(folder, 's.l70s');
  try {
    writeFileSync(file, saved('EXPR INNER(); X; EXPR OUTER(X); INNER();', { dialect: 'stanford' }).bytes);
    expect(cli(['save', '-', '-o', file], { input: 'CAR 1;' }).status).toBe(1);
    expect(cli(['--restore', file], { input: 'OUTER(4);\n' }).stdout.trim()).toBe('4');
  } finally {
    rmSync(folder, { recursive: true });
  }
});

test('a deep definition is saved and restored, and one that is too deep is refused at its place', () => {
  const saved = (depth) => {
    const journal = new Journal(new Session());
    journal.session.run(`EXPR F();\n'${'('.repeat(depth)}${')'.repeat(depth)};`, 'deep.l70');
    return saveSession(journal).bytes;
  };
  const restored = new Session();
  restoreSession(restored, saved(1490), 'deep.l70s');
  expect(restored.evaluate('LENGTH(F());')).toBe(1);
  expect(() => saved(4000)).toThrow(/^deep.l70:2:\d+: error: this is nested too deeply to be saved/);
});

test("what a block has made keeps that block's extensions of the compiler", () => {
  const journal = new Journal(new Session());
  journal.session.run(`BEGIN RULES OF COMPILE ALSO = (SEVEN) → <COMPILE 7>;
    RULES OF INNER = :X [X < SEVEN()] → [X + SEVEN()];  EXPR G(); SEVEN();  F ← LAMBDA (); SEVEN() END;`);
  const restored = new Session();
  restoreSession(restored, saveSession(journal).bytes, 'block.l70s');
  expect(restored.evaluate('<INNER(1), G(), F(), ERRSET(SEVEN(), NIL)>;')).toEqual([8, 7, 7, []]);
});

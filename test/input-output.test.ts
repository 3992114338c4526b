import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Session } from '../runtime/index.js';
import { cli, printed, run, stress } from './support.js';

const DRAIN = 'EXPR DRAIN(S); BEGIN PRIVATE X; RETURN WHILE SUCCEEDS(X ← NEXT(S)) COLLECT <X> END;';

/** A file system that is the object `texts`. */
function filesIn(texts) {
  return {
    resolve: (path) => path.replace(/^\.\//, ''),
    read: (path) => {
      if (!(path in texts)) throw new Error('there is no such file');
      return Buffer.from(texts[path]);
    },
    write: (path, bytes) => {
      if (path.startsWith('locked/')) throw new Error('permission is denied');
      texts[path] = Buffer.from(bytes).toString();
    },
  };
}

const messageOf = (program, options) =>
  run(program, options)
    .error.split('\n')[0]
    .replace(/^.*?error: /, '');

describe('the terminal', () => {
  test('gives expressions, characters, codes and lines', () => {
    const program = "PRINT <READ(), READ(), READCH(), TYI(), READLINE(), READLINE(), READLINE(), READ('DONE)>;";
    expect(printed(program, { input: 'a (b\n. 1),Arest\r\nlast' })).toBe('(A (B . 1) , 65 "rest" "last" NIL DONE)');
  });

  test('is asked only for what is needed, and after the prompt is out', () => {
    const lines = ['(1\n', '2)\n', '3\n', 'never\n'];
    const seen = [];
    const session = new Session({ input: () => lines[seen.push(session.output) - 1] });
    session.run('PRINC "a? "; PRINT READ(); PRINC "b? "; PRINT READ();');
    expect(seen).toEqual(['a? ', 'a? ', 'a? (1 2)\nb? ']);
  });

  test('has an end, which ERRSET catches quietly', () => {
    expect(run('PRINTSTR ERRSET(READ());')).toMatchObject({ output: '$EOF$\n', warnings: [] });
    expect(messageOf('READCH();')).toBe('READCH has reached the end of standard input');
  });

  test('is FILE("-")', () => {
    const program = `S ← SOURCE_POINTER(FILE("-"), 'TOKEN);  D ← SINK_POINTER(FILE("-"));
      WHILE SUCCEEDS(X ← NEXT(S)) DO NEXT(D) ← X;`;
    expect(printed(program, { input: 'a:=1' })).toBe('A\n←\n1');
  });

  test('gets every character, wherever the machine pauses', () => {
    const session = new Session({ engine: 'interpreter' });
    const { runner, computer } = session.system;
    runner.drive = () => computer.cpu.run(1);
    session.run('PRINT <12345, "text", \'NAME>;');
    expect(session.output).toBe('(12345 "text" NAME)\n');
  });

  test('keeps count of the column', () => {
    const program = 'PRINC "ab"; PRIN1 <COLUMN(), CHRCT()>; _PRINT_STARTS_LINE ← T; PRINT 1; PRINT COLUMN();';
    expect(printed(program)).toBe('ab(2 70)\n1\n0');
  });
});

test.each([
  ['lisp70', 'A', "a-b (x ; y) 1+ 'empty? -1.5 <=", '(A-B (X ; Y) 1+ (QUOTE EMPTY?) -1.5 ≤)'],
  ['lisp70', 'a.lsp', '; note\n(x ; y\n?;)', '((X ;))'],
  ['stanford', 'A', '(A, [B (C (D] E/.F 10.))) ~ note\n@G (H (I]', '((A (B (C (D))) E/.F 10) (QUOTE G) (H (I)))'],
  ['lisp15', 'A', '(A, B.C) 10. ))', '((A B . C) 10.0)'],
])('data is read as %s has it, from the file %s', (dialect, name, data, expected) => {
  const session = new Session({ dialect, files: filesIn({ [name]: data }) });
  const program = `(PRINT (PROG (L X) (INC (INPUT (QUOTE ${name === 'A' ? name : `"${name}"`})))
    NEXT (SETQ X (READ NIL)) (COND ((NULL X) (RETURN (REVERSE L)))) (SETQ L (CONS X L)) (GO NEXT)))`;
  session.run(dialect === 'lisp15' ? `EVAL (${program} NIL)` : program, 'test.lsp');
  expect(session.output.split('\n')[0]).toBe(expected);
});

describe('bad text is reported with its line', () => {
  test.each([
    ['A\n(B\nC', 'there is no closing ")" for the "(" on line 2 of data'],
    ['A\n\n)', 'there is no opening "(" for the ")" on line 3 of data'],
    ['"A\nB', 'there is no closing quotation mark for the string on line 1 of data'],
    ['\n% A', 'there is no closing "%" for the comment on line 2 of data'],
    ['(A . B C)', 'more than one expression follows the dot on line 1 of data'],
    ["'", 'nothing follows the quote mark on line 1 of data'],
    ['\n1E99', '1E99 is outside the range of a float'],
    [Buffer.from([65, 255]), 'cannot read data as text in UTF-8'],
  ])('%j', (data, message) => {
    expect(messageOf(`${DRAIN} DRAIN(SOURCE_POINTER(FILE("data")));`, { files: filesIn({ data }) })).toBe(message);
  });
});

describe('channels', () => {
  test('are read and written side by side', () => {
    const texts = { a: '1 2', 'B.TXT': 'X Y' };
    const program = `
      A ← INPUT("a");  LISP (INPUT SECOND DSK: (B . TXT));
      PRINC "..";  OUTC(OUTPUT('OUT, "out"));
      INC(A);  PRIN1 READ();  INC('SECOND);  PRIN1 READ();  PRINTTY COLUMN();  PRINT INC(A);  PRINT READ();
      PRINT <OUTC(NIL, T), COLUMN()>;`;
    expect(printed(program, { files: filesIn(texts) })).toBe('..2 (OUT 4)');
    expect(texts.out).toBe('1XSECOND\n2\n');
  });

  test('go back to the terminal at the end of a file', () => {
    const program = 'INC(INPUT("a")); WHILE ¬ATOM (X ← ERRSET(READ())) DO PRIN1 X; PRINT READ();';
    expect(printed(program, { files: filesIn({ a: '1 2' }), input: '3' })).toBe('(1)(2)3');
  });

  test('cannot be used when closed, or the wrong way', () => {
    const files = filesIn({ a: '' });
    expect(messageOf('C ← OUTPUT("b"); CLOSE(C); OUTC(C);', { files })).toMatch(/^OUTC needs a channel .* still open/);
    expect(messageOf('OUTC(INPUT("a"));', { files })).toMatch(/^OUTC needs a channel that OUTPUT has opened/);
    expect(messageOf('INPUT("b.txt");', { files })).toBe('cannot use b.txt: there is no such file');
    expect(messageOf('OUTPUT("a");')).toBe('this session has no access to files, so it cannot use a');
  });
});

describe('an output file', () => {
  const WRITE = 'OUTC(OUTPUT("out")); PRINT 1;';

  test.each([
    ['at the end of a run', WRITE, '1\n'],
    ['not after an error', `${WRITE} CAR 1;`, 'old'],
    ['not after a syntax error', `${WRITE} PRINT );`, 'old'],
    ['when it is closed', `${WRITE} OUTC(NIL, T); CAR 1;`, '1\n'],
    ['before it is read', `${WRITE} INPUT("./out"); PRINT 2; CAR 1;`, '1\n'],
    ['before it is required', `${WRITE} REQUIRE "out"; CAR 1;`, '1\n'],
    ['by the later of two channels', `${WRITE} OUTC(OUTPUT("out")); PRINT 2;`, '2\n'],
    ['even by nothing', 'SINK_POINTER(FILE("out"));', ''],
  ])('is replaced %s', (_, program, out) => {
    const texts = { out: 'old' };
    run(program, { files: filesIn(texts) });
    expect(texts).toEqual({ out });
  });

  test('is closed by an error, and the session goes on at the terminal', () => {
    const texts = {};
    const { session } = run(`${WRITE} CAR 1;`, { files: filesIn(texts) });
    session.run('PRINT OUTC(NIL);');
    expect([session.output, texts]).toEqual(['NIL\n', {}]);
  });

  test('that cannot be written is reported where it was opened', () => {
    const { error } = run('\nOUTPUT("locked/a");\nPRINT 1;', { files: filesIn({}) });
    expect(error).toMatch(/^test\.l70:2:1: error: cannot use locked\/a: permission is denied/);
  });
});

describe('pointers', () => {
  test('a failure takes back what a sink has written, and what a source has read', () => {
    const texts = { a: 'A B C' };
    const program = `S ← SOURCE_POINTER(FILE("a"));  D ← SINK_POINTER(FILE("b"));
      NEXT(D) ← NEXT(S);
      SUCCEEDS(BEGIN NEXT(D) ← <NEXT(S)>; INPUT("b"); FAILURE() END);
      PRINT THIS(D);  NEXT(D) ← NEXT(S);  PRINT CONTENTS(D);
      SUCCEEDS(BEGIN NEXT(D) ← NEXT(S); FAILURE() END);`;
    expect(printed(program, { files: filesIn(texts) })).toBe('A\n"A\nB\n"');
    expect(texts.b).toBe('A\nB\n');
  });

  test('a table goes from file to file, with a collection at every allocation', () => {
    const texts = { a: 'x := (y + "z"); comment gone; n := 1;' };
    const session = stress(new Session({ files: filesIn(texts) }));
    session.run(`RULES OF TURN = :V '← → SET :V TO, :X → :X;
      S ← SOURCE_POINTER(PIPE(SOURCE_POINTER(FILE("a"), 'TOKEN), 'TURN));  D ← SINK_POINTER(FILE("b"), 'TOKEN);
      WHILE SUCCEEDS(X ← NEXT(S)) DO NEXT(D) ← X;`);
    expect(texts.b).toBe('SET X TO ( Y + "z" ) ;\nSET N TO 1 ;\n');
  });

  test.each([
    ['CHARACTER', 180000],
    ['TOKEN', 90000],
    ['SEXPRESSION', 15000],
  ])('a file larger than memory is read by %s', (element, count) => {
    const program = `N ← 0;  S ← SOURCE_POINTER(FILE("a"), '${element});  WHILE SUCCEEDS(NEXT(S)) DO N ← N + 1;  PRINT N;`;
    expect(printed(program, { files: filesIn({ a: '(AB 1 "" 😀)\n'.repeat(15000) }) })).toBe(`${count}`);
  });
});

test('the command line connects standard input and real files', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'lisp70-'));
  try {
    writeFileSync(join(cwd, 'p.l70'), 'OUTC(OUTPUT("out")); PRINT READ() + READ();');
    expect(cli(['run', 'p.l70'], { cwd, input: '20\n22' }).status).toBe(0);
    expect(cli(['run', 'p.l70'], { cwd, input: '20' }).status).toBe(1);
    expect([readdirSync(cwd).sort(), readFileSync(join(cwd, 'out'), 'utf8')]).toEqual([['out', 'p.l70'], '42\n']);
  } finally {
    rmSync(cwd, { recursive: true });
  }
});

test('LISP 1.5 reads cards a character at a time', () => {
  const session = new Session({ input: 'AB\r\nCDE\nFG\nH' });
  session.run(`
    PUNCH(<STARTREAD(), ADVANCE(), CHARCOUNT, ADVANCE()>);
    PUNCH(<ADVANCE(), STARTREAD(), CURCHAR, CHARCOUNT, ENDREAD(), STARTREAD(), ADVANCE()>);
    PUNCH(LISP (LIST (?*APPEND '(A) '(B)) (?*MAX 1 2) (?*MIN 1 2)));`);
  expect(session.output).toBe('(A B 2 $EOR$)\n(C F F 1 $EOR$ H $EOF$)\n((A B) 2 1)\n');
});

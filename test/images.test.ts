// Stand-alone images and plain LAP, on this emulator and on SIMH's KS10.

import { spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { afterAll, describe, expect, test } from 'vitest';
import { nodeFiles } from '../bin/node-files.js';
import { assembleBare } from '../image/bare.js';
import { buildImage } from '../image/build.js';
import { runImage } from '../image/console.js';
import { SPELLINGS } from '../image/monitor.js';
import { encodeSav } from '../image/sav.js';
import { describeWith } from './programs-on-path.js';
import { cli, run } from './support.js';

const root = `${import.meta.dirname}/..`;
const folder = mkdtempSync(`${tmpdir()}/lisp70-images-`);
afterAll(() => rmSync(folder, { recursive: true }));

const build = (text, options = {}) => buildImage([{ name: 'test.l70', text }], options);

function here(image, input = '') {
  const result = { out: '', reports: '' };
  const pieces = [input];
  const { failed, trouble } = runImage(
    image,
    { output: (text) => (result.out += text), report: (text) => (result.reports += text), input: () => pieces.pop() },
    { maxInstructions: 2e9 },
  );
  expect(trouble).toBeUndefined();
  return { ...result, failed };
}

function file(name, contents) {
  writeFileSync(`${folder}/${name}`, contents);
  return name;
}

const lisp70 = (...args) => cli(args, { cwd: folder });

/** Each prints in an image what it prints in a session, and ends with the same error if any. */
const PROGRAMS = {
  'redefinitions and ALSO take effect between statements': `
    EXPR F(); 1; EXPR G(); F(); RULES OF R = :X → OLD; EXPR H(X); R(X);
    PRINT <G(), H('A), MAPCAR('R, '(A B)), APPLY('F, NIL), LENGTH('(A))>;
    EXPR F(); 2; RULES OF R ALSO = A → NEW; EXPR LENGTH(X); 'MINE;
    PRINT <G(), H('A), MAPCAR('R, '(A B)), APPLY('F, NIL), LENGTH('(A)), APPLY('LENGTH, '(A))>;`,
  'a function is undefined until its definition': `
    PRINT <ERRSET(LATER(), NIL), ERRSET(APPLY('LATER, NIL), NIL)>; EXPR LATER(); 1; PRINT LATER();`,
  'a declaration resets its variable at its own place': 'X ← 1; PRINT X; NEW X; PRINT X; X ← 2; PUBLIC X; PRINT X;',
  'blocks define functions and tables, and extend them': `
    EXPR F(X); 'PLAIN; PRINT F(1);
    BEGIN PRIVATE K; K ← 5; EXPR F(N); N + K END; PRINT F(1);
    BEGIN RULES OF DIGITS = ONE → 1; PRINT DIGITS('ONE) END;
    EXPR G(X); X; PRINT <BEGIN RULES OF G ALSO = A → B; RETURN G('A) END, G('A)>;`,
  'functions as values': `
    G ← LAMBDA (X); X * 3; S ← 'SUBSTR;
    PRINT <G(2), S("ABC", 2), S("ABC", 1, 1), APPLY('PLUS, '(1 2 3)), MAPCAR('(LAMBDA (X) (LIST X)), '(A))>; G(1, 2);`,
  'a built-in function under its underscored name': `PRINT APPLY('_CAT, '(A B C));`,
  'numbers of every kind':
    'PRINT <2 ↑ 100 / -7, -1.0 / 3, 34359738367 + 1, 1.5E10 * 2, REMAINDER(-7, 2), REMAINDER(2 ↑ 34 * 999 + 5, 77)>; 1 / 0;',
  'a stack overflow is caught, and then is not':
    'EXPR F(N); 1 + F(N); PRINT ERRSET(F(1), NIL); PRINT ERRSET(F(1), NIL);\nF(1);',
  'memory fills': 'PRINT ERRSET(BEGIN PUBLIC L; WHILE T DO L ← 1 CONS L END, NIL); L ← NIL; WHILE T DO L ← 1 CONS L;',
  'an error in a process reaches its reader': "PRINT ERRSET(NEXT(SOURCE_POINTER(PROCESS(CAR 'A))), NIL); FAILURE();",
  'no rule applies': `RULES OF F = A → B;\nPRINT F('A); F('(X "s"), 2);`,
  'an unset variable': 'PRINT 1; PRINT NOWHERE;',
  'an undefined function': 'NOWHERE(1);',
  'the wrong number of arguments': 'EXPR F(X); X; PRINT 1; F(1, 2);',
  ERROR: `ERROR("too", 'BAD, '(1 . 2));`,
  'characters beyond ASCII': `PRINTSTR "a → é 漢 𝔸"; PRINT '(α ←);`,
  'the clock': 'PRINT (TIME() ≥ 0);',
};

const firstLine = (text) => (text === '' ? '' : `${text.split('\n')[0]}\n`);

describe('an image', () => {
  test.each(Object.entries(PROGRAMS))('%s', (_, text) => {
    const { output, error } = run(text, { maxInstructions: 1e8 });
    expect(output + error).not.toBe('');
    expect(here(build(text).image)).toEqual({ out: output, reports: firstLine(error), failed: error !== '' });
  });

  test('can be built at -O0', () => {
    const text = Object.values(PROGRAMS)[0];
    expect(here(build(text, { optimise: false }).image).out).toBe(run(text).output);
  });

  test('runs no statement at build time for a macro that needs none', () => {
    const { image, warnings } = build("X ← READ(); MACRO TWICE(L); <'PLUS, CADR L, CADR L>; PRINT TWICE(X);");
    expect([here(image, '21').out, warnings]).toEqual(['42\n', []]);
  });

  test.each([
    ['a variable', 'N ← 5; PRINT 1;\nMACRO M(L); N ← N + 1; PRINT M(); PRINT N;', '1\n6\n6\n'],
    ['a property', "PUTPROP('A, 7, 'V); EXPR V(); GET('A, 'V); MACRO M(L); V(); PRINT M();", '7\n'],
    ['a rule', 'K ← 3; RULES OF MLISP ALSO = KAY → [K]; PRINT KAY; K ← 4; PRINT KAY;', '3\n4\n'],
  ])('runs the statements that the compiler needs for %s, and says so', (_, text, out) => {
    const { image, warnings } = build(text);
    expect(here(image).out).toBe(out);
    expect(warnings.map(({ message }) => message)).toEqual([expect.stringMatching(/ran while the image was built/)]);
  });

  test('runs a constant COMIT pattern on what it reads', () => {
    const { image, warnings } = build(`PRINT 0; REQUIRE COMIT; X ← READ(); PRINT COMIT_MATCH("($ 'B $)", X);`);
    expect([here(image, '(A B C)').out, warnings]).toEqual(['0\n((A) (B) (C))\n', []]);
  });

  test("places an error in a bundled library at the program's call", () => {
    expect(here(build('REQUIRE FLIP;\nMATCHP(<1>, "($ V)");').image).reports).toMatch(
      /^test.l70:2:1: error: this needs/,
    );
  });

  test('cannot read the terminal at build time', () => {
    expect(() => build('N ← READ(); MACRO M(L); N; M();')).toThrow(/test.l70:1:5: error: .* cannot read the terminal/);
  });

  test('cannot be built if PARSE is to read the rest of the file', () => {
    expect(() => build('PRINT 1;\nPARSE(); anything')).toThrow(/^test.l70:2:1: error: PARSE needs the compiler/);
  });

  test('reads its terminal', () => {
    const { image } = build("PRINT READ(); READLINE(); PRINT READLINE(); PRINT READ('DONE);");
    expect(here(image, '(A\n B)\né → 𝔸\n').out).toBe('(A B)\n"é → 𝔸"\nDONE\n');
  });

  test('says when it needs the compiler or a file, and ERRSET can report that and go on', () => {
    expect(here(build(`ERRSET(EVAL(<'CAR, 1>), T);\nPRINT 1; INPUT("x.txt");`).image)).toEqual({
      out: '1\n',
      reports:
        'test.l70:1:1: error: this needs the compiler, and a stand-alone image has none\n' +
        'test.l70:2:10: error: a stand-alone image has no files, so it cannot use "x.txt"\n',
      failed: true,
    });
  });

  test('cuts a circular list short in a message', () => {
    const { reports } = here(build('L ← <1>; RPLACD(L, L); ERROR(1, L);').image);
    expect(reports).toMatch(/^test.l70:1:24: error: 1 \((1 )+\.\.\.\n$/);
  });
});

const FACTORIALS = `
START (MOVEI 1 HEADING) (PUSHJ P PRINT_TEXT)
  (MOVEI 1 1) (MOVEI 2 10)
AGAIN (IMUL 1 2) (SOJG 2 AGAIN)
  (PUSHJ P PRINT_NUMBER) (PUSHJ P PRINT_NEWLINE)
  (MOVSI 1 400000Q) (PUSHJ P PRINT_NUMBER) (MOVEI 1 32) (PUSHJ P PRINT_CHARACTER) (PUSHJ P PRINT_OCTAL)
  (PUSHJ P PRINT_NEWLINE) (HALT)
HEADING (TEXT "10! = ")`;
const FACTORIALS_PRINT = '10! = 3628800\n-34359738368 000000000040\n';

describe('the command line', () => {
  test('builds an image and runs it, and refuses it once it is damaged', () => {
    const built = lisp70('build', file('a.l70', 'PRINT 6 * 7; CAR 1;'), '-o', 'a.sav');
    expect(built).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(lisp70('run', 'a.sav')).toEqual({
      status: 1,
      stdout: '42\n',
      stderr: 'a.l70:1:14: error: CAR needs a list that is not empty, but was given 1\n',
    });
    const bytes = readFileSync(`${folder}/a.sav`);
    const damaged = 'error: cannot run b.sav: it is damaged: its checksum is wrong\n';
    for (const [contents, stderr] of [
      [bytes.with(5000, bytes[5000] ^ 1), damaged],
      [bytes.subarray(0, -8), damaged],
      ['', 'error: cannot run b.sav: it is not an image that lisp70 built\n'],
    ])
      expect(lisp70('run', file('b.sav', contents))).toEqual({ status: 1, stdout: '', stderr });
  });

  test('writes no image for a program that does not compile', () => {
    expect(lisp70('build', file('bad.l70', 'PRINT (1;'), '-o', 'bad.sav').status).toBe(1);
    expect(existsSync(`${folder}/bad.sav`)).toBe(false);
  });

  test('runs plain LAP', () => {
    expect(lisp70('run', file('f.lap', FACTORIALS))).toEqual({ status: 0, stdout: FACTORIALS_PRINT, stderr: '' });
  });

  test.each([
    ['(MOVEI 1 1)\n(MOVEI 2 2)', /^x.lap:2:1: error: control has left the program/],
    ['(JFCL)\n(WORD 5)', /^x.lap:2:1: error: the word at address 1001 is not an instruction/],
    ['LOOP (JRST LOOP)', /^x.lap:1:6: error: the program has used up its instructions/],
    ['(JFCL)\nDEEP (PUSHJ P DEEP)', /^x.lap:2:6: error: stack overflow/],
  ])('stops %j with its place', (text, message) => {
    const { status, stderr } = lisp70('run', file('x.lap', text), '--max-instructions', '100000');
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  });
});

test.each([
  ['(JFCL)\n(MOVE 1 NOWHERE)', /^x.lap:2:1: error: NOWHERE is an undefined label/],
  ['(FROB 1 2)', /^x.lap:1:\d: error: .*FROB/],
  ['(CALL 1 PRINT)', /^x.lap:1:1: error: a bare machine has no LISP functions/],
  ['(TEXT 5)', /^x.lap:1:1: error: \(TEXT 5\) needs a string/],
  ['', /x.lap has no instructions/],
])('plain LAP %j is refused', (text, message) => {
  expect(() => assembleBare(text, 'x.lap')).toThrow(message);
});

describeWith('SIMH', ['pdp10'], (simh) => {
  const commands = (image) => file('go.ini', `load ${file('simh.sav', encodeSav(image))}\ngo\nquit\n`);
  const typed = (stdout) =>
    stdout.replace(/\nPDP-10 simulator .*\n|\nHALT instruction, PC: .*\nGoodbye\n$/g, '').replaceAll('\r\n', '\n');
  const onSimh = (image) =>
    typed(spawnSync(simh, [commands(image)], { cwd: folder, encoding: 'utf8', input: '', timeout: 60_000 }).stdout);
  const inAscii = (text) =>
    text.replace(/\P{ASCII}/gu, (sign) => SPELLINGS[sign] ?? `\\u{${sign.codePointAt(0).toString(16).toUpperCase()}}`);

  test.for(readdirSync(`${root}/examples`).filter((name) => !name.endsWith('.md')))('%s', (name, { skip }) => {
    const path = `${root}/examples/${name}`;
    const text = readFileSync(path, 'utf8');
    const dialect = /lisp70 run examples\/\S+ --dialect (\w+)/.exec(text)?.[1];
    skip(/^PARSE\b/m.test(text), 'it needs the compiler');
    const { image } = buildImage([{ name: path, text }], { dialect, files: nodeFiles });
    const { out, reports } = here(image);
    skip(/a stand-alone image has no/.test(reports), 'it needs the compiler or files');
    const expected = readFileSync(`${root}/test/examples/${name.replace(/\.\w+$/, '')}.txt`, 'utf8');
    expect(out + reports).toBe(expected);
    expect(onSimh(image)).toBe(inAscii(expected));
  });

  test.each(Object.entries(PROGRAMS))('%s', (_, text) => {
    const { image } = build(text);
    const { out, reports } = here(image);
    expect(onSimh(image)).toBe(inAscii(out + reports));
  });

  test('plain LAP', () => {
    expect(onSimh(assembleBare(FACTORIALS, 'f.lap'))).toBe(FACTORIALS_PRINT);
  });

  test('each key is echoed, and a return ends the line', async () => {
    const child = spawn(simh, [commands(build('PRINC "?"; PRINT READ() + 1;').image)], {
      cwd: folder,
      timeout: 20_000,
    });
    let stdout = '';
    child.stdout.on('data', (data) => (stdout += data));
    child.stdin.end('41\r');
    await new Promise((done) => child.on('close', done));
    expect(typed(stdout)).toBe('?41\n42\n');
  });
});

// What is left after something has gone wrong, and what a program cannot reach.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Lisp70Error, Session } from '../runtime/index.js';
import { cli, printed, run } from './support.js';

const LISP70 = `${import.meta.dirname}/../bin/lisp70.js`;

describe('a session keeps its definitions, data and output', () => {
  const session = new Session({ maxInstructions: 50_000_000 });
  session.run(`
    PUBLIC MODE; MODE ← 'OUTER; DATA ← <1, "two", <3>>;
    RULES OF SWAP = (:A :B) → (:B :A);
    EXPR DEEPER(N); 1 + DEEPER(N);
    EXPR INSIDE(F); BEGIN PUBLIC MODE; MODE ← 'INNER; PRINC "so far"; F() END;`);

  test.each([
    ['an error', 'CAR 5', 'CAR needs'],
    ['an undefined function', 'NO_SUCH_THING()', 'undefined function'],
    ['a failed table', 'SWAP(1)', 'no rule of SWAP'],
    ['a failure', 'BEGIN CHOICE(3); FAILURE() END', 'no choice point'],
    ['a full stack', 'DEEPER(1)', 'stack overflow'],
    ['too many choice points', 'WHILE T DO CHOICE(2)', 'choice points'],
    ['a full memory', 'BEGIN NEW L; UNTIL L EQ 1 DO L ← 1 CONS L END', 'memory is full'],
    ['the budget', 'WHILE T DO ERRSET(WHILE T DO NIL)', 'used up its instructions'],
    ['an error in EVAL', "EVAL('(GO NOWHERE))", 'no label'],
    ['an error in a process', 'NEXT(SOURCE_POINTER(PROCESS(CAR 5)))', 'CAR needs'],
  ])('after %s', (_name, statement, message) => {
    session.output = '';
    expect(() => session.run(`INSIDE(LAMBDA (); ${statement});`)).toThrow(message);
    expect(session.output).toBe('so far');
    session.run("PRINT <MODE, DATA, SWAP('(A B))>;");
    expect(session.output).toBe('so far(OUTER (1 "two" (3)) (B A))\n');
  });

  test('after an interrupt', () => {
    const other = new Session({ interrupted: () => other.output !== '' });
    other.run("PUBLIC MODE; MODE ← 'OUTER;");
    expect(() => other.run("BEGIN PUBLIC MODE; MODE ← 'INNER; PRINT 1; WHILE T DO NIL END;")).toThrow('interrupted');
    other.output = '';
    expect(other.evaluate('MODE;')).toBe(Symbol.for('OUTER'));
  });

  test("after a syntax error in a block, the block's extensions are gone", () => {
    expect(() => session.run('BEGIN RULES OF MLISP ALSO = MODE → 1; ) END;')).toThrow(Lisp70Error);
    expect(session.evaluate('MODE;')).toBe(Symbol.for('OUTER'));
  });
});

test('a PEEPHOLE rule that leaves nothing behind is still named', () => {
  const rule = 'RULES OF PEEPHOLE ALSO = (POPJ P) → ;';
  expect(run(`${rule}\nPRINT 1;`).error.split('\n')).toEqual([
    'test.l70:2:1: error: (CALL 1 _PRINT) lets control run off the end of the function',
    '  PRINT 1;',
    '  ^',
    'test.l70:1:26: note: in this rule of PEEPHOLE',
    `  ${rule}`,
    `${' '.repeat(27)}^`,
  ]);
});

test.each([
  'PEEPHOLE ALSO = (POPJ P) → (POPJ P)',
  'PEEPHOLE ALSO = (POPJ P) →',
  'ML ALSO = (FETCH (CONSTANT :C)) → (FROB 1 2)',
  'COMPILE ALSO = (QUOTE :X) → (FETCH (CONSTANT :X)) (FETCH (CONSTANT :X))',
  'LAP ALSO = (POPJ P) → (FROB P)',
])('RULES OF %s, which stops every statement, is dropped', (rule) => {
  const { session, error } = run(`X ← 5; RULES OF ${rule}; PRINT <X, 'A>;`);
  expect(error).toContain('note: in this rule of');
  expect(session.evaluate("X + LENGTH('(A));")).toBe(6);
  expect(session.warnings.map(({ message }) => message)).toEqual([
    `this rule of ${rule.split(' ')[0]} is dropped, since not even DELETE_RULE compiles with it`,
  ]);
});

test('a rule that is wrong for only some statements stays', () => {
  const { session } = run('RULES OF COMPILE ALSO = (TWICE :X) → (FROB); TWICE(1);');
  expect([session.evaluate('1 + 2;'), session.warnings]).toEqual([3, []]);
  expect(() => session.run('TWICE(2);')).toThrow('in this rule of COMPILE');
});

test('a deep or circular JavaScript array is no trouble', () => {
  const session = new Session();
  session.run('EXPR DEPTH(X, N); IF ATOM X THEN N ELSE DEPTH(CAR X, N + 1);');
  const deep = Array.from({ length: 50_000 }).reduce((inner) => [inner], 1);
  expect(session.call('DEPTH', deep, 0)).toBe(50_000);
  const ring = [];
  ring.push(ring);
  expect(() => session.call('DEPTH', ring, 0)).toThrow('an array is circular, or too large for the machine');
});

describe('the command line', () => {
  test('adds to the file that its standard output goes to', () => {
    const cwd = mkdtempSync(join(tmpdir(), 'lisp70-'));
    onTestFinished(() => rmSync(cwd, { recursive: true }));
    writeFileSync(join(cwd, 'log'), '0\n');
    const program = 'OUTC(OUTPUT("log")); PRINT 1; OUTC(NIL, T); 2;';
    spawnSync('sh', ['-c', `"${process.execPath}" "${LISP70}" eval '${program}' >> log`], { cwd });
    expect(readFileSync(join(cwd, 'log'), 'utf8')).toBe('0\n1\n2\n');
  });

  test('replaces an output file through its links, and keeps its permissions', () => {
    const cwd = mkdtempSync(join(tmpdir(), 'lisp70-'));
    onTestFinished(() => rmSync(cwd, { recursive: true }));
    writeFileSync(join(cwd, 'out.txt'), 'old', { mode: 0o600 });
    symlinkSync('out.txt', join(cwd, 'link.txt'));
    cli(['eval', 'OUTC(OUTPUT("link.txt")); PRINT 1; OUTC(NIL, T);'], { cwd });
    expect(readFileSync(join(cwd, 'out.txt'), 'utf8')).toBe('1\n');
    expect(statSync(join(cwd, 'out.txt')).mode & 0o777).toBe(0o600);
    expect(cli(['save', 'out.txt', '-o', 'link.txt'], { cwd })).toMatchObject({
      status: 2,
      stderr: 'error: the session would replace its own source, link.txt\n',
    });
  });

  test('says where Ctrl-C stopped the program', async () => {
    const program = 'EXPR SPIN(); BEGIN WHILE T DO BEGIN FOR NEW I ← 1 TO 9000000 DO NIL; PRINC 1 END END;\nSPIN();';
    const child = spawn(process.execPath, [LISP70, 'eval', program]);
    onTestFinished(() => void child.kill('SIGKILL'));
    const [stdout, stderr] = [[], []];
    child.stdout.on('data', (text) => stdout.push(text));
    child.stderr.on('data', (text) => stderr.push(text));
    await vi.waitUntil(() => stdout.join('').length >= 60, { timeout: 50_000 });
    child.kill('SIGINT');
    expect(await once(child, 'close')).toEqual([130, null]);
    expect(stderr.join('')).toMatch(/^<eval>:1:\d+: error: interrupted\n[\s\S]*\n {2}at the top level, <eval>:2:1\n$/);
  });

  test('ends quietly when its reader has gone', () => {
    const pipeline = `"${process.execPath}" "${LISP70}" eval 'WHILE T DO PRINT 1;' | head -n 1`;
    const { stdout, stderr } = spawnSync('sh', ['-c', pipeline], { encoding: 'utf8' });
    expect({ stdout, stderr }).toEqual({ stdout: '1\n', stderr: '' });
  });

  test('leaves an output file as it was if the program fails', () => {
    const cwd = mkdtempSync(join(tmpdir(), 'lisp70-'));
    onTestFinished(() => rmSync(cwd, { recursive: true }));
    writeFileSync(join(cwd, 'out.txt'), 'old');
    const { status } = cli(['eval', `D ← SINK_POINTER(FILE("out.txt"), 'SEXPRESSION); NEXT(D) ← 1; CAR 5;`], { cwd });
    expect([status, readdirSync(cwd), readFileSync(join(cwd, 'out.txt'), 'utf8')]).toEqual([1, ['out.txt'], 'old']);
  });
});

describe("a program's text stays data", () => {
  const HOSTILE = ['__proto__', 'constructor', 'toString', 'hasOwnProperty', `\`\${ZZZ}\``, '\\"); ZZZ(\'', '*/ZZZ/*'];
  const asName = (text) => text.replace(/./g, '?$&');
  const asString = (text) => `"${text.replaceAll('"', '""')}"`;

  test('in tables that run on the host and on the machine', () => {
    const made = [];
    const spy = new Proxy(Function, { construct: (real, parts) => made.push(parts.at(-1)) && new real(...parts) });
    vi.stubGlobal('Function', spy);
    onTestFinished(() => vi.unstubAllGlobals());
    for (const text of HOSTILE) {
      const [name, string] = [asName(text), asString(text)];
      const program = `
        RULES OF ${name} = ${name} :${name} ${string} [${name} ≠ ${string}] → ${string};
        RULES OF MLISP ALSO = TRY <${name}>:${name} → :${name};
        PRINTSTR TRY ${name} 1 ${string};
        PRINTSTR ${name}('${name}, 1, ${string});`;
      expect(printed(program)).toBe(`${text}\n${text}`);
    }
    expect(made.length).toBeGreaterThan(0);
    expect(made.join('')).not.toMatch(/ZZZ|__proto__|constructor|toString|hasOwn|TRY/);
  });

  test.each(['__proto__', 'constructor'])('%s is no library, function or operator', (text) => {
    const name = asName(text);
    expect(run(`REQUIRE ${name};`).error).toContain(`there is no library ${text};`);
    expect(run(`${name}(1);`).error).toContain(`${text} is an undefined function`);
    expect(run(`RULES OF ML ALSO = (FETCH (CONSTANT 1)) → (${name} 1 2); PRINT 1;`).error).toContain(
      'unknown operator',
    );
  });

  test.each(['REQUIRE "notes.l70";', `NEXT(SOURCE_POINTER(FILE("notes.l70"), 'TOKEN));`])('no file: %s', (program) => {
    expect(
      run(program)
        .error.split('\n')[0]
        .replace(/^.*error: /, ''),
    ).toBe('this session has no access to files, so it cannot use notes.l70');
  });
});

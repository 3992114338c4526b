// The examples of the MLISP2 report that use files, and listings. The others are in programs/mlisp2.cases.

import { describe, expect, test } from 'vitest';
import { Session } from '../runtime/index.js';
import { run } from './support.js';

function withFiles(texts, program) {
  const disk = { ...texts };
  const files = {
    resolve: (path) => path,
    read: (path) => {
      if (!(path in disk)) throw new Error('there is no such file');
      return new TextEncoder().encode(disk[path]);
    },
    write: (path, bytes) => {
      disk[path] = new TextDecoder().decode(bytes);
    },
  };
  const { output, error } = run(program, { files });
  return { output: output.trimEnd(), error: error.split('\n')[0], disk };
}

describe('RECOMPILE', () => {
  const source = `SPECIAL V;
    PRINT 'LOADED;
    EXPR FN1(); 1;
    EXPR BROKEN(); 1 + + ;
    FEXPR FN2(V); SEEN();
    LET FN3 (*) PRIMARY = { THREE } MEAN 3;
    RULES OF FN4 = A → 4;
    INLINE (LAP FN5 SUBR) (POPJ P) NIL;
    " never scanned`;
  const disk = { IFILE: source, 'IFILE.EXT': source, 'ifile.m2': source };

  test('(a) replaces one function, and reads no further', () => {
    expect(withFiles(disk, 'EXPR FN1(); 0; RECOMPILE FN1 IN IFILE; PRINT FN1();')).toMatchObject({
      output: '1',
      error: '',
    });
  });

  test('(b) finds every kind of definition, under the SPECIAL declarations before it', () => {
    const program = `EXPR SEEN(); V;  RECOMPILE FN1, FN2, FN3, FN4, FN5 IN IFILE.EXT;
      PRINT <FN1(), FN2(A), THREE, FN4('A), FN5(5)>;`;
    expect(withFiles(disk, program)).toMatchObject({ output: '(1 (A) 3 4 5)', error: '' });
  });

  test('(c) writes the translations onto a file, and defines nothing', () => {
    const program = `EXPR FN1(); 0;  RECOMPILE FN1, FN2, FN3 IN IFILE.M2[1,FOO] TO OFILE.LSP;
      PRINT FN1();  REQUIRE "OFILE.LSP";  PRINT <FN1(), THREE>;`;
    const result = withFiles(disk, program);
    expect(result).toMatchObject({ output: '0\n(1 3)', error: '' });
    expect(result.disk['OFILE.LSP']).toContain('(DE FN1 NIL 1)');
  });

  test('a function or a file that is not there', () => {
    expect(withFiles({ A: '1;' }, 'RECOMPILE F, G IN A;').error).toMatch(
      /^test.l70:1:\d+: error: A does not define F or G$/,
    );
    expect(withFiles({}, 'RECOMPILE F IN A;').error).toMatch(/error: cannot use A: there is no such file$/);
  });
});

describe('PARSE', () => {
  const source = 'EXPR F(); \'(?( a?b ?1 "s" & 1.5); PRINT F(); _EOF_';
  const printed = '(?( A?b ?1 "s" ∧ 1.5)';
  const disk = { FOO: source, 'FOO.M2': source };

  test.each(['LISP (PARSE FOO)', 'LISP (PARSE (FOO.M2))', 'LISP (PARSE (1 DAV) FOO)', 'PARSE(FOO.M2)', 'PARSE("FOO")'])(
    '%s runs the file',
    (call) => expect(withFiles(disk, `${call};`)).toMatchObject({ output: printed, error: '' }),
  );

  test.each(['(PARSE FOO BAZ)', '(PARSE (1 DAV) (FOO.M2) BAZ)', '(PARSE FOO BAZ T)'])('%s also writes it', (call) => {
    expect(withFiles(disk, `LISP ${call}; REQUIRE "BAZ.LSP";`)).toMatchObject({ output: `${printed}\n${printed}` });
  });

  test.each(['(PARSE FOO BAZ NIL)', '(PARSE (1 DAV) (FOO.M2) BAZ NIL)'])('%s only writes it', (call) => {
    const result = withFiles(disk, `LISP ${call};`);
    expect(result.output).toBe('');
    expect(result.disk['BAZ.LSP']).toContain('(PRINT (F))');
  });

  test('reads a file with the current PROGRAM, and MLISP goes on afterwards', () => {
    const program = `LET PROGRAM (L) = { {REP 1 M {[NUMBER]} '+} } MEAN 'PLUS CONS CAR⊗ L;
      PRINT EVAL(PARSE(SUM, OUT));  PARSE(BAD);`;
    const result = withFiles({ SUM: '1 + 2 + 3', BAD: '1 2' }, program);
    expect(result).toMatchObject({
      output: '6',
      error: 'BAD:1:3: error: expected "+" or the end of the file, but found 2',
    });
    expect(result.disk['OUT.LSP']).toBe('(PLUS 1 2 3)\n');
  });

  test("a program's own PARSE is an ordinary function, even for callers that come before it", () => {
    expect(withFiles({}, 'EXPR F(X); PARSE(X); EXPR PARSE(X); X + 1; PRINT F(1);').output).toBe('2');
  });
});

test('a listing shows what LET makes, and stops where another language starts', () => {
  const program = `LET TWICE (*, E) PRIMARY = { DOUBLE {OPT 'OF} <PRIMARY> } MEAN <'TIMES, 2, E[2]>;
    EXPR F(X); DOUBLE X;
    LET PROGRAM (*) = { [TOKEN] } MEAN NIL;
    PARSE(); }`;
  for (const stage of ['lisp', 'ml', 'lap', 'code']) {
    const listing = new Session().list(program, stage);
    expect(listing).toContain('#TWICE:');
    expect(listing).toContain(stage === 'lisp' ? '(DE F (X) (TIMES 2 X))' : '\nF:');
  }
});

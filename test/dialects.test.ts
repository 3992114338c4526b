import { describe, expect, test } from 'vitest';
import { Session } from '../runtime/index.js';
import { cli, run } from './support.js';

function results(text, dialect, name, options = {}) {
  const { output, error } = run(text, { dialect, ...options }, name);
  return `${output}${error.split('\n')[0]}`.trimEnd().split('\n');
}

const lsp = (text, options) => results(text, 'lisp70', 'a.lsp', options);
const mlisp = (text, options) => results(text, 'stanford', 'A.MLI', options);
const lisp16 = (text) => results(text, 'stanford', 'A.LSP');
const deck = (text) => results(text, 'lisp15', 'deck');

describe('.lsp files', () => {
  test('names are runs of characters, and print as they are written', () => {
    expect(
      lsp(`(DE 1+ (N) (PLUS N 1)) (SETQ *A-B* (1+ -3)) (de empty? (l) (null l))
           (PRINT (LIST *A-B* '*A-B* '1+ '- '1E '1.5E2 '17Q +4 (EMPTY? ()) 'EMPTY? '(A.B) '(1 . 2) ''X '?( '?1 'A?b))`),
    ).toEqual(['(-2 *A-B* 1+ - 1E 150.0 15 4 T EMPTY? (A . B) (1 . 2) (QUOTE X) ?( ?1 A?b)']);
  });

  test('comments', () => {
    expect(lsp('; one (\n% two\n ) % COMMENT three (; (COMMENT four) (PRINT ; five\n "a;%b")')).toEqual(['"a;%b"']);
  });

  test('READ takes names as the file does', () => {
    const text = "(PRINT (READLIST (EXPLODE '(*A A-B 1+ -1 1.5 (A.B) ?1 ?( EMPTY? - 1-2))))";
    expect(lsp(text)).toEqual(['(*A A-B 1+ -1 1.5 (A . B) ?1 ?( EMPTY? - 1-2)']);
  });

  test.each([
    ['(PRINT 1))', ['1', 'a.lsp:1:10: error: this ")" closes nothing']],
    ['(PRINT "a', ['a.lsp:1:8: error: this string has no closing quotation mark']],
    ['% a', ['a.lsp:1:1: error: this comment has no closing "%"']],
    ['(PRINT (A', ['a.lsp:1:10: error: expected ")", but found the end of the file']],
    ['1E99', ['a.lsp:1:1: error: 1E99 is outside the range of a float']],
    ['(LAP F SUBR) (POPJ P)', ['a.lsp:1:1: error: the instructions after this have no NIL to end them']],
  ])('%s is a located error', (text, expected) => expect(lsp(text)).toEqual(expected));
});

describe('stanford', () => {
  test.each([true, false])('variables are dynamic, and a missing argument is NIL (optimise: %s)', (optimise) => {
    const text = `BEGIN
      EXPR INNER(); <X, Y, I>;
      EXPR OUTER(X, Y); FOR NEW I IN '(1) DO INNER();
      EXPR KEEPS(X); BEGIN NEW Y, Y; SPECIAL X, Y; RETURN X END;
      EXPR CALLS(FN); FN(1);
      PRINT <OUTER('A), KEEPS(2), APPLY('OUTER, '(B)), LAMBDA (A, B); <A, B>; (1), CONS(1)>;
      PRINT CALLS(FUNCTION(LAMBDA (A, B); <A, B>));
    END.`;
    expect(mlisp(text, { optimise })).toEqual(['((A NIL 1) 2 (B NIL 1) (1 NIL) (1))', '(1 NIL)']);
  });

  test('its operators', () => {
    expect(mlisp("L←'(A B C); PRINT <L↑2, L↓2, L^1, ¬('DεL), <1>=<1>, 2>; PRINT 2>=1; PRINT 1 < 2;")).toEqual([
      '((A B) (C) (A) T T 2)',
      'T',
      'A.MLI:1:77: error: expected ";", but found "<"',
    ]);
  });

  test('aliases hold for keywords and operators, but not in quoted data', () => {
    const text = `BEGIN DEFINE THEN →, ELSE ⊃, CAR ↑, CDR PREFIX ↓, LAMBDA λ, BEGIN {, END }, ; $;
      EXPR F(L)$ {RETURN IF ↓L → ↑↓L ⊃ '(→ ↑ λ)}$
      DEFINE CADR ↑;
      PRINT <F('(1 2)), F('(1)), λ(X); ↑X; ('(3 4)), '↑>;
    END.`;
    expect(mlisp(text)).toEqual(['(2 (→ ↑ λ) 4 ↑)']);
  });

  test('names, dotted pairs and quotation', () => {
    const text = `BEGIN NEW !, ?!A, B!, LET, SELECT, A:B;
      ! ← 1; !A ← 2; B! _ 3; LET ← SELECT ← A:B ← 4;
      PRINT <!, ?!A, B!, LET MEMBER (<4>) AND SELECT, A:B, 'DSK:, '((A.1)(B.C)(!.?!) @X COMMENT Y)>;
    END.`;
    expect(mlisp(text)).toEqual(['(1 2 3 4 4 DSK: ((A . 1) (B . C) (! . !) (QUOTE X) COMMENT Y))']);
  });

  test('any function of one argument is a prefix', () => {
    const text = `BEGIN
      EXPR F(X); <LATER X, LATER 'A, LATER CAR <1>, LATER <2>, X JOINED X>;
      EXPR LATER(X); <X>;
      EXPR JOINED(X, Y); X + Y;
      PRINT F LENGTH LATER F(1);
    END.`;
    expect(mlisp(text)).toEqual(['((1) (A) (1) ((2)) 2)']);
  });

  test('a space before arguments, and a variable that has the name of a prefix', () => {
    const text = `BEGIN NEW STR, LAST;
      EXPR ! (X); <X>;
      STR ← "A"; LAST ← '(B);
      PRINT <NOT MEMBER ('A, LAST), STR SEQ "A", CAR APPEND (LAST, LAST), LAST MEMBER (<LAST>) AND 1, !(1)>;
      TERPRI TERPRI DO: NIL UNTIL NULL LAST ← CDR LAST;
    END.`;
    expect(mlisp(text)).toEqual(['(T T B 1 (1))']);
  });

  test('PRINT starts its line, and the character variables are there', () => {
    expect(mlisp('BEGIN PRINC LPAR; PRINC DASH; PRINT TRUE; END.')).toEqual(['(-', 'T']);
  });

  test("a program's own built-ins do not disturb loops, lists or the library", () => {
    const text = `BEGIN
      EXPR LAST(A, B); 'MINE;  EXPR REVERSE(L); 'MINE;  EXPR PRELIST(L, N); 'MINE;  EXPR NEXT(); 'MINE;
      PRINT <LAST(1, 2), REVERSE '(1), NEXT(), FOR NEW L IN '(1 2) COLLECT <L>, MAPCAR('ADD1, '(1))>;
    END.`;
    expect(mlisp(text)).toEqual(['(MINE MINE MINE (1 2) (2))']);
  });

  test('a program may define the names of newer forms, and assign to GET', () => {
    const text = `BEGIN
      EXPR F(); <DECLARE(1), RULES(), SELECT(1, 2, 3), GET('A, 'B) ← 4, GET('A, 'B)>;
      EXPR DECLARE(X); X;  EXPR RULES(); 2;  EXPR SELECT(A, B, C); C;
      EXPR UNUSED(I); TABLE(I) ← 0;
      PRINT F();
    END.`;
    expect(mlisp(text)).toEqual(['(1 2 3 4 4)']);
  });

  const directory = 'COMMENT \x16   VALID 00002 PAGES\r\nC REC  PAGE   DESCRIPTION\r\nC00001 00001\r\n';
  const paged = `${directory}C00002 00002\tBEGIN NEW X; % "\r\nC00003 ENDMK\r\nC\x16;\r\n\0\0\0\f`;

  test('the SAIL character set, a page directory, form feeds and notes after the end', () => {
    const text = `${paged}BEGIN NEW X;\r\n\fX\x18'(A B)\x011;\r\nPRINT <X, 'B\x06X \x04 \x05(1\x1c0) \x04 1\x1a2>;\r\nEND.\r\n"notes`;
    expect(mlisp(text)).toEqual(['((B) T)']);
  });

  test('line numbers are skipped, and errors keep their places', () => {
    expect(mlisp('00100\tBEGIN\n00200\tPRINT\n\f10300\t12345;\n10400\tPRINT 1 +;\n10500\tEND.')).toEqual([
      '12345',
      'A.MLI:4:16: error: expected an expression, but found ";"',
    ]);
    expect(mlisp('BEGIN\n00100\nPRINT\n12345\n;\nEND.')).toEqual(['12345']);
  });

  test('a block with no END says where it began', () => {
    expect(run('BEGIN\nEXPR F(); 1;', { dialect: 'stanford' }).error).toMatch(/expected END.*\n(.*\n)*.*1:1: note/);
  });

  test('LISP 1.6', () => {
    const text = `${paged}~ a remark (
      (DECLARE (SPECIAL *A B) (*FEXPR G))
      (DEFPROP F (LAMBDA (X Y) [LIST X Y (G) @(A/.B /( C?,D]) EXPR)))
      (DE G NIL (PLUS X 10.))
      (LAP SAME SUBR) (POPJ P) NIL
      (PRINT (SAME (F 1)))`;
    expect(lisp16(text)).toEqual(['(1 NIL 11 (A/.B /( C? D))']);
    expect(results("(DE F (X) X) (PRINT (F 'A-B))", 'stanford', 'NOEXT')).toEqual(['A-B']);
  });

  test('a listing shows each function, and runs nothing', () => {
    const text = `BEGIN SPECIAL A, B; NEW A, B;
      EXPR FIRST(X); ELSEWHERE(X, A);
      PRINT UNDEFINED(); SPECIAL A, C; NEW C;
      FEXPR SECOND(L); FIRST L;
      L; GO L;
    END.`;
    for (const stage of ['ml', 'lap', 'code']) {
      const session = new Session({ dialect: 'stanford' });
      expect(session.list(text, stage).match(/^\w+:$/gm)).toEqual(['FIRST:', 'SECOND:']);
      expect(session.output).toBe('');
    }
  });

  test('a LET pattern keeps its own marks', () => {
    const text = `LET R (*, *, A, *, B, *) PRIMARY = { RANGE '( [NUMBER] !UPTO ![NUMBER] !') } MEAN <'LIST, A, B[2]>;
      PRINT <'!, RANGE (1 UPTO 2)>;`;
    expect(mlisp(text)).toEqual(['(! (1 2))']);
  });
});

describe('lisp15', () => {
  test('each pair is evaluated and its value printed', () => {
    const text = `* JOB 1
       TEST A TITLE, (WITH BRACKETS)
CONS (A, (B.C))
(LAMBDA (X) (COND (F 1) (*T* X))) ($$/A B/)
(LABEL FF (LAMBDA (X) (COND ((ATOM X) X) (T (FF (CAR X)))))) (((A) B))
CSETQ (PI 3.)
${'PLUS (1Q2 -1)'.padEnd(72)}DECK0010
SET (X 1)
COMPILE ((FF))
EVAL (PI NIL)
STOP)))   )))
       FIN   IGNORED (`;
    expect(deck(text)).toEqual(['(A B . C)', 'A B', 'A', '3.0', '63', '1', '(FF)', '3.0']);
  });

  test('FUNCTION takes its bindings along, and an assignment still reaches its owner', () => {
    const text = `DEFINE ((
      (EACH (LAMBDA (X FN) (COND ((NULL X) NIL) (T (CONS (FN (CAR X)) (EACH (CDR X) FN))))))
      (TAG (LAMBDA (X L) (EACH L (FUNCTION (LAMBDA (J) (CONS X J))))))
      (SUM (LAMBDA (L) (PROG (S) (SETQ S 0) (EACH L (FUNCTION (LAMBDA (J) (SETQ S (PLUS S J))))) (RETURN S))))))
      TAG (A (1 2))  SUM ((1 2 3))`;
    expect(deck(text)).toEqual(['(EACH TAG SUM)', '((A . 1) (A . 2))', '6']);
  });

  test.each([
    ['CAR A', 'deck:1:5: error: expected a list of arguments for CAR, but found A'],
    ['DEFINE (((F 1)))', 'deck:1:10: error: (F 1) is not of the form (name (LAMBDA …))'],
  ])('%s is a located error', (text, expected) => expect(deck(text)).toEqual([expected]));
});

test('the command line takes --dialect', () => {
  expect(cli(['eval', '--dialect', 'lisp15', 'CAR ((A))']).stdout).toBe('A\n');
  expect(cli(['list', '-', '--dialect', 'lisp15'], { input: 'DEFINE (((ID (LAMBDA (X) X))))' }).stdout).toContain(
    'ID:',
  );
  expect(cli(['eval', '--dialect', 'algol', '1']).status).toBe(2);
  expect(() => new Session({ dialect: 'algol' })).toThrow('dialect must be one of lisp70, stanford, lisp15, not algol');
});

describe('habits of the archives', () => {
  const files = (texts) => ({ resolve: (path) => path, read: (path) => new TextEncoder().encode(texts[path]) });

  test('a print function binds tightly to a parenthesis that touches it, and TYO always does', () => {
    const program =
      'BEGIN EXPR ANDDO(L, M); L; PRINTSTR("A") ANDDO PRINTSTR("B"); PRINT (1 + 1) * 2; PRINT TYO 65 EQ 65; END.';
    expect(mlisp(program)).toEqual(['A', 'B', '4', 'A', 'T']);
  });

  test('a tilde starts a comment after a name, and joins lines at the end of one', () => {
    expect(lisp16('(PRINT @(A~ note\n B LONG~\nNAME C/~D))')).toEqual(['(A B LONGNAME C/~D)']);
    expect(lisp16('(PRINT (PLUS 1~ one\n 2~\n0))')).toEqual(['21']);
  });

  test("files are opened and loaded with or without their owner's area", () => {
    const program = `(INC (INPUT (PAR BLF) DATA) NIL) (PRINT (READ)) (INC (INPUT OLD DSK: (1 3) (B . TXT))) (PRINT (READ))
      (NOUUO NIL) (DSKIN DSK: (PAR BLF) CODE) (PRINT (LIST (G) BASE))`;
    const options = { files: files({ DATA: 'ONE', 'B.TXT': 'TWO', CODE: '(DE G () 3)' }) };
    expect(results(program, 'stanford', 'A.LSP', options)).toEqual(['ONE', 'TWO', '(3 10)']);
  });

  test('LAP loads a quoted list or a large number as one', () => {
    const program = `(LAP F SUBR) (MOVEI 1 (QUOTE (A B))) (PUSH P (C 0 0 (QUOTE (C)) 0)) (POP P 2) (MOVEI 3 (QUOTE 999999))
      (CLEARM 0 4) (JCALL 4 (E G)) NIL (DE G (W X Y Z) (LIST W X Y Z)) (PRINT (F))`;
    expect(lisp16(program)).toEqual(['((A B) (C) 999999 NIL)']);
  });

  test('a deck may set up tapes, keep constants under APVAL, and define SELECT', () => {
    const cards = `       TAPE    SYSTMP,B3\n       SIZE 1,2\n       TEST  ALL
      DIVIDE (7 2)  DEFLIST (((K (3))) APVAL)  EVAL (K NIL)  CSET (PI 4)  GET (PI APVAL)  GET (NONE APVAL)
      DEFINE (((SELECT (LAMBDA (X) X))))  SELECT (A)`;
    expect(deck(cards)).toEqual(['(3 1)', '(K)', '3', '4', '(4)', 'NIL', '(SELECT)', 'A']);
  });
});

import { expect, test } from 'vitest';
import { check } from '../runtime/check.js';
import { Session } from '../runtime/index.js';
import { cli } from './support.js';

function errorsIn(text, name = 'test.l70') {
  const session = new Session();
  const errors = check(session, [{ name, text }]);
  expect(session.output).toBe('');
  return errors.map(({ place, message }) => `${place.line}: ${message}`);
}

test('every syntax error is found: in blocks, in headings, in rules and in the scanner', () => {
  const program = `EXPR F(X);
      BEGIN NEW Y;
        Y ← (X + 1;
        IF X THN 1 ELSE 2;
        PRINT HELPR(Y)
      END;
    EXPR G(X Y); BEGIN PRINT 1 +; RETURN 2 END;
    EXPR HELPER(A); PRINT A;
    RULES OF R = A → B, (C → D,
      E → <NOPE E>, F G;
    PRINT "abc;
    HELPER(1, 2); G(1); F(2); R('A);
    BEGIN GO NOWHERE END;
    BEGIN PRINT 1;`;
  expect(errorsIn(program)).toEqual([
    '3: expected ")", but found ";"',
    '4: expected THEN, but found ELSE',
    '5: HELPR is an undefined function; did you mean HELPER?',
    '7: expected ",", ":" or ")", but found Y',
    '7: expected an expression, but found ";"',
    '9: expected ")", but found "→"',
    '10: NOPE is an undefined function',
    '10: expected "→", but found ";"',
    '11: this string has no closing quotation mark',
    '12: HELPER takes 1 argument, but was given 2',
    '13: there is no label NOWHERE in the blocks around this GO',
    '14: expected a statement or END, but found the end of the file',
  ]);
});

test('a program that is one block', () => {
  expect(errorsIn('BEGIN\nEXPR F(X); X +;\nPRINT F(1);\nPRINT 1 2;\nG()\nEND.')).toEqual([
    '2: expected an expression, but found ";"',
    '4: expected ";" or END, but found 2',
    '5: G is an undefined function',
  ]);
});

test('S-expressions', () => {
  expect(errorsIn('(DE F (X)\n  (CAR X)\n(DE G (X) (H X))\n(F 1))) \n(A . B C)', 'test.lsp')).toEqual([
    '3: H is an undefined function',
    '4: this ")" closes nothing',
    '5: expected ")", but found C',
  ]);
});

test('nothing is reported for what will be defined by the time that it is called', () => {
  const program = `RULES OF MLISP ALSO = UNLESS <MLISP>:C DO <MLISP>:E → (COND ((NOT :C) :E));
    EXPR EARLY(F); UNLESS F(1) DO LATE(CAT("a", "b", "c"));
    EXPR LATE(X); X;
    HELD ← LAMBDA (X); X; HELD(1);
    EVAL('(DEFPROP MADE (LAMBDA () 1) EXPR)); MADE();
    BEGIN EXPR INNER(); 1; INNER() END;
    WHILE T DO PRINT 1;`;
  expect(errorsIn(program)).toEqual([]);
});

test('the command', () => {
  expect(cli(['check', '-'], { input: 'PRINT 1;' })).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(cli(['check', '-'], { input: 'PRINT 1 +;' })).toEqual({
    status: 1,
    stdout: '',
    stderr: '<stdin>:1:10: error: expected an expression, but found ";"\n  PRINT 1 +;\n           ^\n1 error\n',
  });
});

test('a function that is only passed by name must be defined too', () => {
  const program =
    "MAPCAR(FUNCTION(ZIP), '((FUNCTION ZAP)));\nMAPCAR(FUNCTION(LATER), FUNCTION(CAR)); EXPR LATER(X); X;";
  expect(errorsIn(program)).toEqual(['1: ZIP is an undefined function']);
  const lisp = '(DF Q (L) L) (Q (FUNCTION A)) (LABEL B (LAMBDA () (FUNCTION B))) (SELECTQ 1 (FUNCTION C) 2)';
  expect(errorsIn(lisp, 'test.lsp')).toEqual([]);
});

test('calls are checked in the older dialects, where an argument may be missing', () => {
  const text = 'BEGIN EXPR F(X, FN); FN(GONE(X));\nF(1); F(1, 2, 3); END.';
  expect(check(new Session({ dialect: 'stanford' }), [{ name: 'a', text }]).map(({ message }) => message)).toEqual([
    'GONE is an undefined function',
    'F takes 2 arguments, but was given 3',
  ]);
});

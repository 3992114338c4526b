// A built-in function that is given the wrong thing says so by its own name.

import { expect, test } from 'vitest';
import { Session } from '../runtime/index.js';

const session = new Session();
session.run('RING ← <<1>, <2>>;  RPLACD(CDR RING, RING);');

test.each([
  ["MAPC('NULL, RING)", 'MAPC was given a circular list'],
  ['SUBST(1, 2, RING)', 'SUBST was given a circular list'],
  ['ASSOC(3, RING)', 'ASSOC was given a circular list'],
  ['NCONC(RING, NIL)', 'NCONC was given a circular list'],
  ['SUFLIST(RING, 10 ↑ 12)', 'SUFLIST was given a circular list'],
  ['PRELIST(RING, 10 ↑ 12)', 'PRELIST was given a circular list'],
  ['STR(RING)', 'a list is circular, so it cannot be printed'],
  ["MAPCAR('ADD1, 'A)", 'MAPCAR needs a list, but was given A'],
  ["MAPC(3, '(1))", 'MAPC needs a function, but was given 3'],
  ["MAPCAN('ADD1, '(1))", 'MAPCAN needs a list, but was given 2'],
  ["ASSOC('A, '(B))", 'ASSOC needs a list of pairs, but found B in it'],
  ["PAIR('(A), NIL)", 'PAIR needs lists of the same length, but was given (A) and NIL'],
  ["PRELIST('(A), 'B)", 'PRELIST needs a whole number, but was given B'],
  ['SUBSTR("ABC", 0, 1)', 'SUBSTR needs a start from 1 up, but was given 0'],
  ['"ABC"[4]', 'there is no character 4 in "ABC"'],
  ['"ABC"[1] ← 2', 'a string cannot be changed'],
  ['AT("")', 'the name of a symbol cannot be empty'],
  ['TYO(-1)', 'TYO needs the code of a character, but was given -1'],
  ['READLIST(NIL)', 'READLIST was given nothing to read'],
  ["FLAG('(A 1), 'P)", 'FLAG needs a symbol, but was given 1'],
  ["DEFLIST('((A)), 'P)", 'DEFLIST needs lists of a name and a value, but found (A)'],
  ["DEFINE('((F 3)))", 'DEFINE needs a LAMBDA for F, but found 3'],
  ["EVAL('X, '((T . 1)))", 'EVAL needs the name of a variable, but was given T'],
  ['LISP (SELECTQ 1 A NIL)', 'A is not a well-formed clause of SELECTQ'],
  ["ERR('LOST)", 'ERR(LOST) was called outside any ERRSET'],
  ["'(A . B (C))", 'expected ")", but found "("'],
  ['ARG(1)', 'ARG can be used only inside a LEXPR'],
  ['LEXPR F(N); SETARG(2, 0); F(1)', 'SETARG asks for argument 2, but this LEXPR was given 1'],
  ['FILE(3)', 'FILE needs the name of a file, but was given 3'],
])('%s', (call, message) => {
  expect(() => session.run(`${call};`)).toThrow(`error: ${message}\n`);
});

// The reader on the machine, against the printer and against the compiler's own scanner and reader.

import { expect, test } from 'vitest';
import { Lisp70Error, Session } from '../runtime/index.js';
import { Fault } from '../sexpr/fault.js';
import { floatFromDecimal } from '../sexpr/float.js';
import { scanLisp } from '../sexpr/lisp-scanner.js';
import { itemsOf, listOf } from '../sexpr/list.js';
import { negate, Reader } from '../sexpr/reader.js';
import { scan } from '../sexpr/scanner.js';
import { Sources } from '../sexpr/source.js';
import { Float, integer, NIL, Pair, Sym, sym } from '../sexpr/value.js';

const FRAGMENTS = [
  ...'()\'".%?-+<>=:/^&|~;,_$@* \n\t\f017aEeQqZ→↔←¬λßǅé٣\u00a0😀',
  ...['(', ')', ' ', ' ', '->', '...', '::', '8', '1.5', 'E-', 'NIL', 'COMMENT', 'comment ', '?COMMENT'],
];

function generator(seed) {
  const below = (n) => {
    seed = (seed * 48271) % 2147483647;
    return seed % n;
  };
  const some = (most, make) => Array.from({ length: below(most + 1) }, make);
  const text = (most) => some(most, () => FRAGMENTS[below(FRAGMENTS.length)]).join('');
  const signed = (n) => (below(2) ? n : negate(n));
  const atoms = [
    () => sym(text(1) || '.'),
    () => sym(text(4) || 'NIL'),
    () => text(4),
    () => signed(integer(BigInt(below(1000)) ** BigInt(below(9)))),
    () => signed(floatFromDecimal(BigInt(below(1e9)), below(50) - 30)),
  ];
  const value = (depth) =>
    depth === 0 || below(3) === 0
      ? atoms[below(atoms.length)]()
      : listOf(
          some(4, () => value(depth - 1)),
          below(4) ? NIL : value(0),
        );
  return { text, value };
}

/** Data that compares exactly. */
function plain(value) {
  if (value instanceof Pair) return [plain(value.car), plain(value.cdr)];
  return value instanceof Sym ? { symbol: value.name } : value instanceof Float ? { float: value.word } : value;
}

/** A session's functions, on the compiler's own values. */
function machine(dialect) {
  const session = new Session({ dialect });
  session.run(`
    EXPR ELEMENTS(TEXT, KIND);
      BEGIN NEW S, X; S ← SOURCE_POINTER(TEXT, KIND); RETURN WHILE SUCCEEDS(X ← NEXT(S)) COLLECT <X> END;
    EXPR FIRST(TEXT); THIS(SOURCE_POINTER(TEXT));
    EXPR WRITTEN(L, KIND);
      BEGIN NEW D; D ← SINK_POINTER("", KIND); FOR NEW X IN L DO NEXT(D) ← X; RETURN CONTENTS(D) END;`);
  const { names, functions } = session.system;
  const call = (name, ...args) =>
    session.guarded(() => names.callWith(0, () => functions.codeFor(sym(name), args.length).entry, args));
  return { session, call };
}

function orRefused(read) {
  try {
    return plain(read());
  } catch (error) {
    if (error instanceof Fault || error instanceof Lisp70Error) return 'refused';
    throw error;
  }
}

const sourceOf = (text) => new Sources().add('text', text);
const [SEXPRESSION, TOKEN] = ['SEXPRESSION', 'TOKEN'].map(sym);

test.each(['lisp70', 'stanford'])('what PRINT writes, READ gives back (%s)', (dialect) => {
  const { session, call } = machine(dialect);
  const random = generator(1970);
  for (let i = 0; i < 800; i++) {
    const value = random.value(3);
    session.output = '';
    call('PRINT', value);
    expect(plain(call('ELEMENTS', session.output, SEXPRESSION)), session.output).toEqual(plain(listOf([value])));
  }
});

test('what a sink of tokens is given, a source of tokens gives back', () => {
  const { call } = machine();
  const random = generator(1971);
  for (let i = 0; i < 500; i++) {
    const tokens = listOf([1, 3, 1].map((most) => sym(random.text(most) || 'A')));
    const text = call('WRITTEN', tokens, TOKEN);
    expect(plain(call('ELEMENTS', text, TOKEN)), text).toEqual(plain(tokens));
  }
});

test("tokens are the compiler's", () => {
  const { call } = machine();
  const random = generator(1973);
  for (let i = 0; i < 2000; i++) {
    const text = random.text(10);
    const expected = orRefused(() => listOf(itemsOf(scan(sourceOf(text))).slice(0, -1)));
    const actual = orRefused(() => call('ELEMENTS', text, TOKEN));
    expect(actual, JSON.stringify(text)).toEqual(expected);
  }
});

// READ takes a semicolon as a comment only in a .lsp file, and has no numerals such as 1.E2 or 1Q2.
// A source file has only integers next to LISP 1.6's tilde.
test.each(['lisp70', 'stanford'])('S-expressions are those of a .lsp file (%s)', (dialect) => {
  const { call } = machine(dialect);
  const random = generator(1962);
  let compared = 0;
  for (let i = 0; i < 2000; i++) {
    const text = `(${random.text(10)})`;
    const expected = orRefused(() => new Reader(scanLisp(sourceOf(text), dialect)).expression());
    if (expected === 'refused' || /;|%\s|\d['%]|\d\.E|\dQ\d|[.EQ][+-]?\d*~|~\n[.EQ]/i.test(text)) continue;
    const actual = orRefused(() => call('FIRST', text));
    expect(actual, JSON.stringify(text)).toEqual(expected);
    compared++;
  }
  expect(compared).toBeGreaterThan(600);
});

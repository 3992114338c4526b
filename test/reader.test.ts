// The reader on the machine, against the printer and against the compiler's own scanner and reader.

import { expect, test } from 'vitest';
import { Lisp70Error, Session } from '../runtime/index.js';
import { Fault } from '../sexpr/fault.js';
import { floatFromDecimal } from '../sexpr/float.js';
import { itemsOf, listOf } from '../sexpr/list.js';
import { negate, Reader } from '../sexpr/reader.js';
import { scan } from '../sexpr/scanner.js';
import { Sources } from '../sexpr/source.js';
import { Float, integer, NIL, Pair, Sym, sym } from '../sexpr/value.js';

const FRAGMENTS = [
  ...'()\'".%?-+<>=:/^&|~;,_$ \n\t\f017aEeQqZ→↔←¬λßǅé٣\u0301\u00a0😀',
  ...['(', ')', ' ', ' ', '->', '...', '::', '8', '1.5', 'E-', 'NIL', 'COMMENT', 'comment '],
];

function generator(seed) {
  const below = (n) => (seed = (seed * 48271) % 2147483647) % n;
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

const session = new Session();
session.run(`
  EXPR ELEMENTS(TEXT, KIND);
    BEGIN PRIVATE S, X; S ← SOURCE_POINTER(TEXT, KIND); RETURN WHILE SUCCEEDS(X ← NEXT(S)) COLLECT <X> END;`);

function call(name, ...args) {
  const { names, functions } = session.system;
  return session.guarded(() => names.callWith(0, () => functions.codeFor(sym(name), args.length).entry, args));
}

function orRefused(read) {
  try {
    return plain(read());
  } catch (error) {
    if (error instanceof Fault || error instanceof Lisp70Error) return 'refused';
    throw error;
  }
}

const readerOf = (text) => new Reader(scan(new Sources().add('text', text)));

test('what PRINT writes, READ gives back', () => {
  const random = generator(1970);
  for (let i = 0; i < 1500; i++) {
    const value = random.value(3);
    session.output = '';
    call('PRINT', value);
    expect(plain(call('ELEMENTS', session.output, sym('SEXPRESSION'))), session.output).toEqual(plain(listOf([value])));
  }
});

test("tokens are the compiler's", () => {
  const random = generator(1973);
  for (let i = 0; i < 4000; i++) {
    const text = random.text(10);
    const expected = orRefused(() => listOf(itemsOf(readerOf(text).rest).slice(0, -1)));
    const actual = orRefused(() => call('ELEMENTS', text, sym('TOKEN')));
    expect(actual, JSON.stringify(text)).toEqual(expected);
  }
});

test("S-expressions are the compiler's", () => {
  const random = generator(1962);
  for (let i = 0; i < 4000; i++) {
    const text = `(${random.text(10).replace(/comment/gi, 'X')})`;
    const expected = orRefused(() => readerOf(text).expression());
    if (expected === 'refused') continue;
    const first = call('THIS', call('SOURCE_POINTER', text));
    expect(plain(first), JSON.stringify(text)).toEqual(expected);
  }
});

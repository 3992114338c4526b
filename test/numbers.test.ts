// The machine's arithmetic against the host's, on seeded operands around every change of representation.

import { describe, expect, test } from 'vitest';
import { LARGEST_IMMEDIATE, LARGEST_NARROW, SMALLEST_IMMEDIATE } from '../pdp10/codegen/layout.js';
import { floatFromDecimal, floatFromNumber, floatToNumber, floatToText, negateFloat } from '../sexpr/float.js';
import { Float } from '../sexpr/value.js';
import { printed, run, stress } from './support.js';

function generator(seed) {
  const below = (n) => {
    seed = (seed * 48271) % 2147483647;
    return seed % n;
  };
  return { below, pick: (items) => items[below(items.length)] };
}

const WORD = 2n ** 35n;
const BOUNDARIES = [0, SMALLEST_IMMEDIATE, LARGEST_NARROW, LARGEST_IMMEDIATE, 1e5, 1e10, 2 ** 27, 2 ** 34, 2 ** 35]
  .map(BigInt)
  .concat(10n ** 15n, 10n ** 20n, 2n ** 70n);
const EDGES = [...new Set(BOUNDARIES.flatMap((n) => [n - 1n, n, n + 1n]).flatMap((n) => [n, -n]))];

/** Digits of 0 and 99999 make long carries, and bad guesses in division. */
function randomInteger({ below, pick }) {
  let n = 0n;
  for (let digits = 1 + below(9); digits > 0; digits--) n = n * 100000n + BigInt(pick([0, 1, 99999, below(100000)]));
  return below(2) ? n : -n;
}

function randomFloat({ below, pick }, lowest = 0, exponents = 256) {
  const fraction =
    2 ** 26 + pick([0, 1, 2 ** 26 - 1, below(2 ** 26), below(2 ** 26), below(2 ** 26), below(64) * 2 ** 20]);
  return Float.of((lowest + below(exponents)) * 2 ** 27 + fraction);
}

const signed = (random, float) => (random.below(2) ? float : negateFloat(float));
const truth = (holds) => (holds ? 'T' : 'NIL');
const lisp = (item) =>
  Array.isArray(item) ? `(${item.map(lisp).join(' ')})` : item instanceof Float ? floatToText(item) : item;

/** The line that the function F prints for each list of arguments. */
function results(definition, cases, options = {}) {
  const calls = [];
  for (let i = 0; i < cases.length; i += 500)
    calls.push(`FOR NEW C IN '${lisp(cases.slice(i, i + 500))} DO PRINT APPLY('F, C);`);
  return printed([definition, ...calls].join('\n'), options).split('\n');
}

function agree(definition, cases, expected, options) {
  const actual = results(definition, cases, options);
  const wrong = cases.flatMap((args, i) => {
    const wanted = String(lisp(expected(...args)));
    return actual[i] === wanted ? [] : [`${lisp(args)}: ${actual[i]}, not ${wanted}`];
  });
  expect(wrong.slice(0, 5)).toEqual([]);
}

const pairsOf = (items) => items.flatMap((x) => items.map((y) => [x, y]));

describe.each([
  ['optimised', {}],
  ['at -O0', { optimise: false }],
])('integers, %s', (_name, options) => {
  const random = generator(70);
  const pairs = [
    ...pairsOf(EDGES).filter(() => options.optimise !== false || random.below(4) === 0),
    ...Array.from({ length: 800 }, () => [randomInteger(random), randomInteger(random)]),
  ];
  const exact = (x, y) => [x + y, x - y, x * y, y === 0n ? 'NIL' : [x / y, x % y], [x < y, x <= y, x === y].map(truth)];

  test('the remainder of a product is exact, and leaves no overflow behind', () => {
    const own = generator(71);
    const operand = () =>
      own.pick([own.pick(EDGES), BigInt(own.below(2 ** 30)) * 32n - 1n, BigInt(LARGEST_IMMEDIATE - own.below(99))]);
    const cases = Array.from({ length: 1500 }, () => [operand(), operand(), operand(), operand() || 1n]);
    const definition = `
      EXPR G(X, Y, C, M, INTEGER ONE); <REMAINDER(X * Y + C, M), ONE + ONE, REMAINDER(X * Y, M)>;
      EXPR F(X, Y, C, M); G(X + 0, Y + 0, C + 0, M + 0, 1);`;
    agree(definition, cases, (x, y, c, m) => [(x * y + c) % m, 2, (x * y) % m], options);
  });

  test('arithmetic is exact on operands from conses, and on operands in variables', () => {
    const operations = 'EXPR G(X, Y); <X + Y, X - Y, X * Y, Y ≠ 0 ∧ <X / Y, REMAINDER(X, Y)>, <X < Y, X ≤ Y, X = Y>>;';
    agree(
      `${operations} EXPR F(X, Y); <G(X, Y), G(X + 0, Y + 0)>;`,
      pairs,
      (x, y) => [exact(x, y), exact(x, y)],
      options,
    );
  });

  test('a result equals the same number from the compiler, so it has the one right form', () => {
    const cases = pairs.map(([x, y]) => [x, y, x + y, x * y]);
    const body = '<X + Y = SUM, SUM - Y = X, X * Y = PRODUCT, Y = 0 ∨ PRODUCT / Y = X, <-(-X)> = <X>>';
    agree(`EXPR F(X, Y, SUM, PRODUCT); ${body};`, cases, () => Array(5).fill('T'), options);
  });

  test('constant operands give the same', () => {
    const constants = [1n, 7n, -1n, -4096n, -4097n, 102399n, 102400n, WORD - 1n, -WORD];
    const body = constants.map(
      (c) => `<X + ${c}, X - ${c}, ${c} - X, X * ${c}, X / ${c}, REMAINDER(X, ${c}), X < ${c}, X = ${c}>`,
    );
    const expected = (x) =>
      constants.map((c) => [x + c, x - c, c - x, x * c, x / c, x % c, truth(x < c), truth(x === c)]);
    agree(
      `EXPR F(X); <${body}>;`,
      EDGES.map((x) => [x]),
      expected,
      options,
    );
  });

  test('declared integers give the exact result, or an error if it does not fit', () => {
    const fits = (n) => n >= -WORD && n < WORD;
    const checked = (compute) => {
      try {
        return fits(compute()) ? [compute()] : 'NIL';
      } catch {
        return 'NIL';
      }
    };
    const operators = {
      '+': (x, y) => x + y,
      '-': (x, y) => x - y,
      '*': (x, y) => x * y,
      '/': (x, y) => x / y,
      REMAINDER: (x, y) => x % y,
    };
    const words = [0n, 1n, 2n, 4097n, 102400n, 2n ** 34n, WORD - 1n, WORD].flatMap((n) => [n, -n]).filter(fits);
    const constants = [1n, -1n, 2n, 8n, -2n];
    const forms = Object.entries(operators).flatMap(([name, compute]) => [
      [`X ${name} Y`, compute],
      ...constants.map((c) => [`X ${name} (${c})`, (x) => compute(x, c)]),
      [`(-1) ${name} Y`, (_x, y) => compute(-1n, y)],
    ]);
    forms.push(['-X', (x) => -x]);
    const definitions = forms.map(([text], i) => `EXPR G${i}(INTEGER X, INTEGER Y); ${text};`).join('\n');
    const calls = forms.map((_, i) => `ERRSET(G${i}(X, Y), NIL)`);
    const expected = (x, y) => forms.map(([, compute]) => checked(() => compute(x, y)));
    agree(`${definitions} EXPR F(X, Y); <${calls}>;`, pairsOf([...new Set(words)]), expected, options);
  });
});

test('bits are those of two’s complement, at any size', () => {
  const random = generator(71);
  const operand = () => (random.below(2) ? random.pick(EDGES) : randomInteger(random));
  const cases = Array.from({ length: 600 }, () => [operand(), operand(), BigInt(random.below(300) - 200)]);
  const gcd = (x, y) => (y === 0n ? (x < 0n ? -x : x) : gcd(y, x % y));
  agree(
    'EXPR F(X, Y, N); <LOGAND(X, Y), LOGOR(X, Y), LOGXOR(X, Y), BOOLE(2, X, Y), BOOLE(11, X, Y), LEFTSHIFT(X, N), GCD(X, Y)>;',
    cases,
    (x, y, n) => [x & y, x | y, x ^ y, ~x & y, ~x | y, x << n, gcd(x, y)],
  );
});

test('long numbers', () => {
  let factorial = 1n;
  for (let n = 2n; n <= 1000n; n++) factorial *= n;
  const text = 'F ← 1; FOR NEW N ← 2 TO 1000 DO F ← F * N; PRINT F; PRINT 2 ↑ 10000; PRINT DIVIDE(2 ↑ 10000, F);';
  const power = 2n ** 10000n;
  expect(printed(text)).toBe(`${factorial}\n${power}\n(${power / factorial} . ${power % factorial})`);
});

test('arithmetic survives a collection at every allocation', () => {
  const { session } = run('EXPR F(X, Y); <X * Y, X / Y, X - Y, X / 4000000000, FLOAT(Y) * 1.5>;');
  const [x, y] = [-(3n ** 50n), 7n ** 15n];
  stress(session).run(`PRINT F(${x}, ${y});`);
  expect(session.output.trim()).toBe(
    lisp([x * y, x / y, x - y, x / 4000000000n, floatFromNumber(floatToNumber(floatFromNumber(Number(y))) * 1.5)]),
  );
});

describe('floats', () => {
  const random = generator(72);
  const value = floatToNumber;

  test('print as the compiler prints them, and read back the same', () => {
    const cases = Array.from({ length: 1200 }, () => [signed(random, randomFloat(random))]);
    const extremes = [0, 2 ** 26, 2 ** 35 - 1].map((word) => [Float.of(word)]);
    const tens = Array.from({ length: 77 }, (_, i) => [floatFromDecimal(1n, i - 38)]);
    agree('EXPR F(X); <X, READLIST(EXPLODE(X)) = X>;', [...cases, ...extremes, ...tens], (x) => [x, 'T']);
  });

  test('are read from any numeral as the compiler reads them', () => {
    const digits = () => Array.from({ length: 1 + random.below(14) }, () => random.below(10)).join('');
    const texts = Array.from(
      { length: 500 },
      () => `${digits()}${random.pick(['', `.${digits()}`])}E${random.below(45) - 22}`,
    );
    agree(
      'EXPR F(TEXT, X); READLIST(<TEXT>) = X;',
      texts.map((text) => [`"${text}"`, text]),
      () => 'T',
    );
  });

  test('convert to and from integers, and compare with them exactly', () => {
    const integers = [...EDGES, ...Array.from({ length: 300 }, () => randomInteger(random) % 10n ** 38n)];
    const nearest = (n) => (n < 0n ? negateFloat(floatFromDecimal(-n, 0)) : floatFromDecimal(n, 0));
    agree(
      'EXPR F(N); <FLOAT(N), FIX(FLOAT(N)), N < FLOAT(N), FLOAT(N) ≤ N, N + 0.0>;',
      integers.map((n) => [n]),
      (n) => {
        const back = BigInt(value(nearest(n)));
        return [nearest(n), back, truth(n < back), truth(back <= n), nearest(n)];
      },
    );
  });

  const some = (lowest, exponents) => () => signed(random, randomFloat(random, lowest, exponents));
  const positive = (lowest, exponents) => () => randomFloat(random, lowest, exponents);
  const nearRightAngle = () => floatFromNumber((1 + random.below(2000)) * (Math.PI / 2));
  test.each([
    // A KA10 may round a negative sum that is just short of a power of two to that power.
    ['X + Y', (x, y) => x + y, 1, some(110, 40), some(110, 40)],
    ['X * Y', (x, y) => x * y, 0.5, some(70, 110), some(70, 110)],
    ['X / Y', (x, y) => x / y, 0.5, some(70, 110), some(70, 110)],
    ['REMAINDER(X, Y)', (x, y) => x % y, 0, some(100, 100), some(100, 60)],
    ['SQRT(X)', Math.sqrt, 0.5, positive(0, 256)],
    ['LOG(X)', Math.log, 0.7, positive(0, 256)],
    ['LOG(X)', Math.log, 0.7, positive(128, 2)],
    ['EXP(X)', Math.exp, 0.7, some(110, 25)],
    ['SIN(X)', Math.sin, 1, some(0, 256)],
    ['SIN(X)', Math.sin, 1, some(120, 14)],
    ['SIN(X)', Math.sin, 1, nearRightAngle],
    ['COS(X)', Math.cos, 1, some(0, 256)],
    ['COS(X)', Math.cos, 1, nearRightAngle],
    ['ATAN(X)', Math.atan, 0.7, some(100, 56)],
    ['ATAN(X, Y)', Math.atan2, 0.7, some(124, 8), some(124, 8)],
    ['X ↑ Y', Math.pow, 1, positive(120, 16), some(115, 17)],
    ['X ↑ FIX(Y)', (x, y) => x ** Math.trunc(y), 0.5, some(126, 6), some(129, 5)],
  ])('%s is within its bound of the true value', (text, compute, bound, first, second = first) => {
    const cases = Array.from({ length: 200 }, () => [first(), second()]);
    const errors = results(`EXPR F(X, Y); ${text};`, cases).map((line, i) => {
      const wanted = compute(...cases[i].map(value));
      const unit = 2 ** (Math.floor(Math.log2(Math.abs(wanted) || 1)) - 26);
      return Math.abs(value(floatFromNumber(Number(line))) - wanted) / unit;
    });
    expect(Math.max(...errors)).toBeLessThanOrEqual(bound + 1e-6);
  });
});

test('random numbers are even, and a seed repeats them', () => {
  const counts = printed(`RANDOM_SEED(1); L ← FOR NEW I ← 1 TO 6000 COLLECT <RANDOM(6)>;
    FOR NEW K ← 0 TO 5 DO PRINT LENGTH(FOR NEW X IN L COLLECT X = K ∧ <X>);`);
  for (const count of counts.split('\n')) expect(Math.abs(Number(count) - 1000)).toBeLessThan(100);
  const [once, again, next] = printed(`EXPR DRAWN(); PRINT <RANDOM(), RANDOM(10 ↑ 30), RANDOM(2.5)>;
    RANDOM_SEED(7); DRAWN(); RANDOM_SEED(7); DRAWN(); DRAWN();`).split('\n');
  expect(once).toMatch(/^\(0\.\d+ \d{25,30} [012]\.\d+\)$/);
  expect([again === once, next === once]).toEqual([true, false]);
});

test.each([
  ["1 + 'A", 'PLUS needs numbers, but was given A'],
  ['"1" < 2', 'a comparison needs numbers, but was given "1"'],
  ['-NIL', 'MINUS needs a number, but was given NIL'],
  ['1.5 / 0', 'division by zero: QUOTIENT of 1.5 and 0'],
  ['REMAINDER(7, 0)', 'division by zero: REMAINDER of 7 and 0'],
  ['1E30 * 1E30', 'overflow: TIMES of 1.0E30 and 1.0E30 is too large for a float'],
  ['1E-30 / 1E30', 'underflow: QUOTIENT of 1.0E-30 and 1.0E30 is too near zero for a float'],
  ['1.5E38 + 1.5E38', 'overflow: PLUS of 1.5E38 and 1.5E38 is too large for a float'],
  ['FLOAT(10 ↑ 39)', 'overflow: 1000000000000000000000000000000000000000 is too large for a float'],
  ['EXP(100)', 'overflow: EXP of 100 is too large for a float'],
  ['EXP(-100)', 'underflow: EXP of -100 is too near zero for a float'],
  ['10.0 ↑ 39', 'overflow: POWER of 10.0 and 39 is too large for a float'],
  ['10 ↑ -50', 'underflow: POWER of 10 and -50 is too near zero for a float'],
  ['0 ↑ -1', 'division by zero: POWER of 0 and -1'],
  ['(-8) ↑ 0.5', 'POWER of a negative number needs a whole exponent, but was given -8 and 0.5'],
  ['2 ↑ 1000000000', 'overflow: POWER of 2 and 1000000000 is too large for memory'],
  ['SQRT(-1)', 'SQRT needs a number that is not negative, but was given -1'],
  ['LOG(0)', 'LOG needs a number above zero, but was given 0'],
  ["SIN('X)", 'SIN needs a number, but was given X'],
  ['ATAN(0, 0)', 'ATAN of 0 and 0 is no angle'],
  ['GCD(1.5, 2)', 'GCD needs integers, but was given 1.5'],
  ["LOGAND(1, 'B)", 'LOGAND needs integers, but was given B'],
  ['LSH(2 ↑ 36, 1)', 'LSH needs an integer of 36 bits, but was given 68719476736'],
  ['BOOLE(16, 1, 1)', 'BOOLE needs a number from 0 to 15 and then some integers, but was given (16 1 1)'],
  ['MAX()', 'MAX needs at least one number'],
  ['RANDOM(0)', 'RANDOM needs a limit above zero, but was given 0'],
])('%s is an error that names the operation and the value', (text, message) => {
  expect(
    run(`${text};`)
      .error.split('\n')[0]
      .replace(/^.*? error: /, ''),
  ).toBe(message);
});

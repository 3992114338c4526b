// FLIP and COMIT against a brute-force matcher, and what their programs in test/programs cannot show.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Session } from '../runtime/index.js';
import { run } from './support.js';

const session = new Session();
session.run('REQUIRE FLIP; REQUIRE COMIT;');

const letter = fc.constantFrom('A', 'B', 'C');
const leaf = fc.oneof(
  fc.constant({ kind: 'any' }),
  fc.integer({ min: 0, max: 2 }).map((n) => ({ kind: 'count', n })),
  letter.map((item) => ({ kind: 'item', item })),
);
const leaves = fc.array(leaf, { maxLength: 2 });
const mark = fc.nat(3).map((n) => ({ kind: 'mark', n }));
const sub = leaves.map((parts) => ({ kind: 'sub', parts }));
const either = fc.array(leaves, { minLength: 1, maxLength: 3 }).map((branches) => ({ kind: 'either', branches }));
const workspace = fc.array(fc.oneof(letter, letter, fc.array(letter, { minLength: 1, maxLength: 2 })), {
  maxLength: 6,
});

/** A pattern that begins and ends with $, and whose marks all look back. */
const patternOf = (...kinds) =>
  fc
    .array(fc.oneof(leaf, leaf, ...kinds), { maxLength: 4 })
    .map((middle) => middle.map((e, i) => (e.kind === 'mark' ? { ...e, n: (e.n % (i + 1)) + 1 } : e)))
    .chain((middle) => fc.boolean().map((open) => [{ kind: 'any' }, ...middle, ...(open ? [{ kind: 'any' }] : [])]));

/** Every way to match a prefix, in FLIP's order, as the list of its segments. */
function* parsings([first, ...rest], items, earlier = []) {
  if (first === undefined) return yield earlier;
  for (const length of lengths(first, items, earlier))
    if (length <= items.length) yield* parsings(rest, items.slice(length), [...earlier, items.slice(0, length)]);
}

function lengths(e, items, earlier) {
  if (e.kind === 'any') return [...Array(items.length + 1).keys()];
  if (e.kind === 'count') return [e.n];
  if (e.kind === 'item') return items[0] === e.item ? [1] : [];
  if (e.kind === 'sub') return Array.isArray(items[0]) && whole(e.parts, items[0]) ? [1] : [];
  if (e.kind === 'either') return e.branches.flatMap((b) => [...parsings(b, items)].map((p) => p.flat().length));
  const wanted = earlier[e.n - 1];
  return shown(items.slice(0, wanted.length)) === shown(wanted) ? [wanted.length] : [];
}

const whole = (pattern, items) => [...parsings(pattern, items)].find((p) => p.flat().length === items.length);
const shown = (x) => (typeof x === 'string' ? x : x.length === 0 ? 'NIL' : `(${x.map(shown).join(' ')})`);

function written(pattern, any, mark) {
  const words = {
    any: () => any,
    count: ({ n }) => `$${n}`,
    item: ({ item }) => `'${item}`,
    mark: ({ n }) => mark + n,
    sub: ({ parts }) => `(${written(parts, any, mark)})`,
    either: ({ branches }) => `EITHER[${branches.map((b) => written(b, any, mark)).join('; ')}]`,
  };
  return pattern.map((e) => words[e.kind](e)).join(' ');
}

function agrees(pattern, items, call) {
  session.output = '';
  session.run(`PRINT SEGMENTS(${call});`);
  expect(session.output.trim()).toBe(shown(whole(pattern, items) ?? []));
}

test.each(['$', '$$'])('FLIP with %s finds the first parsing', { timeout: 60_000 }, (any) => {
  const holds = (p, items) => agrees(p, items, `MATCH('${shown(items)}, "(${written(p, any, '#')})")`);
  fc.assert(fc.property(patternOf(mark, sub, either), workspace, holds), { seed: 1967, numRuns: 200 });
});

test('COMIT finds the first parsing', { timeout: 60_000 }, () => {
  const holds = (p, items) => agrees(p, items, `COMIT_MATCH("(${written(p, '$', '')})", '${shown(items)})`);
  fc.assert(fc.property(patternOf(mark, sub), workspace, holds), { seed: 1965, numRuns: 80 });
});

test('a search conses nothing for the items that it passes, and a pattern is translated once', () => {
  session.run(`EXPR FIND(L); MATCH(L, "($ 'Z $)"); FIND('(Z));`);
  const cost = (length) => {
    session.run(`L ← (FOR NEW I ← 1 TO ${length} COLLECT <'A>) @ '(Z); RECLAIM();`);
    const before = session.instructions;
    session.run('FIND(L);');
    return session.instructions - before;
  };
  expect(cost(1)).toBeLessThan(3000);
  expect((cost(1001) - cost(1)) / 1000).toBeLessThan(16);
});

test('FLIP leaves room for 100,000 conses, however many patterns are made up', { timeout: 60_000 }, () => {
  const session = new Session();
  session.run(`REQUIRE FLIP; FOR NEW I ← 1 TO 450 DO MATCH('(1), CAT("($ ", I, ")"));`);
  expect(session.evaluate('LENGTH(FOR NEW I ← 1 TO 100000 COLLECT <1>);')).toBe(100000);
});

test('the libraries stay lexical under an older dialect', { timeout: 60_000 }, () => {
  const program = `REQUIRE FLIP; X ← 'B; PRINC FLIP('(A B C), "($ ?X $)", "(#3 #1)");`;
  expect(run(program, { dialect: 'stanford' })).toMatchObject({ output: '(C A)', error: '' });
});

test("an error in a program's own module is placed at the call, and the chain goes on into the module", () => {
  const text = 'MODULE LISTS EXPORTS SECOND;\nEXPR SECOND(L); <FIRST(CDR L)>;\nEXPR FIRST(L); CAR L;';
  const files = { resolve: (path) => path, read: () => new TextEncoder().encode(text) };
  expect(run(`REQUIRE "lists.l70";\nPRINT SECOND('(A));`, { files }).error).toMatch(
    /^test.l70:2:7: error: CAR .*in SECOND, lists.l70:2:/s,
  );
});

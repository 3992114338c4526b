// Random tables and inputs: the JavaScript matcher, the PDP-10 matcher and the definition must give the
// same results in the same order.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Link } from '../../rewrite/engine.js';
import { Session } from '../../runtime/index.js';
import { fromDatum } from '../../runtime/javascript.js';
import { Builder, listOf } from '../../sexpr/list.js';
import { show } from '../../sexpr/print.js';
import { sym } from '../../sexpr/value.js';
import { allMatches, flattened } from './brute-force.js';

const RUNS = Number(process.env.RUNS ?? 120);
const atom = fc.constantFrom('A', 'B');
const short = (item, maxLength) => fc.array(item, { maxLength, size: 'max' });
const datum = fc.oneof({ weight: 3, arbitrary: atom }, short(atom, 3));
const inputs = fc.array(short(datum, 5), { minLength: 6, maxLength: 6 });

const simple = fc.oneof(
  fc.record({ kind: fc.constant('literal'), value: atom }),
  fc.record({ kind: fc.constant('variable'), name: fc.constantFrom('X', 'Y') }),
  fc.record({ kind: fc.constant('segment'), name: fc.constantFrom('S', 'R', 'U', 'W') }),
);
const item = fc.oneof(
  { weight: 8, arbitrary: simple },
  { weight: 2, arbitrary: fc.record({ kind: fc.constant('list'), items: short(simple, 3) }) },
  fc.record({ kind: fc.constant('unless'), name: fc.constant('X'), value: atom }),
);
/** A side-condition may only mention a variable that is bound before it. */
const sound = (dec) =>
  dec.filter(
    (each, i) =>
      each.kind !== 'unless' ||
      flattened(dec.slice(0, i)).some((earlier) => earlier.kind === 'variable' && earlier.name === 'X'),
  );
const table = fc.record({
  specific: fc.nat(3).map((n) => n > 0),
  rules: fc
    .array(fc.record({ dec: short(item, 4).map(sound), preemptive: fc.nat(11).map((n) => n === 5) }), {
      minLength: 1,
      maxLength: 6,
    })
    .chain((rules) => fc.nat(6).map((split) => rules.map((rule, i) => ({ ...rule, declaration: Number(i > split) })))),
});

const text = (value) =>
  Array.isArray(value) ? (value.length === 0 ? 'NIL' : `(${value.map(text).join(' ')})`) : String(value);
const symbols = (value) => (Array.isArray(value) ? value.map(symbols) : Symbol.for(value));
const namesIn = (dec) => [...new Set(flattened(dec).flatMap(({ name }) => name ?? []))];

function notation(each) {
  if (each.kind === 'list') return `(${each.items.map(notation).join(' ')})`;
  if (each.kind === 'unless') return `[${each.name} ≠ '${each.value}]`;
  return each.kind === 'literal' ? each.value : `${each.kind === 'segment' ? '::' : ':'}${each.name}`;
}

function declarations({ rules, specific }) {
  const written = rules.map(({ dec, preemptive }, number) => {
    const rec = namesIn(dec).map((name) => ('XY'.includes(name) ? `:${name}` : `(::${name})`));
    return `${dec.map(notation).join(' ')} ${preemptive ? '→→' : '→'} (${number} ${rec.join(' ')})`;
  });
  const part = (declaration) => written.filter((_, i) => rules[i].declaration === declaration).join(', ');
  return `RULES OF F ${specific ? '' : 'BY APPEARANCE'} = ${part(0)}; ${part(1) && `RULES OF F ALSO = ${part(1)};`}`;
}

function onHost(session, name, input) {
  const { engine } = session.system.toolchain;
  const results = [];
  for (
    let match = engine.stream(new Link(sym(name), false), fromDatum(symbols(input)), 0);
    match;
    match = match.next()
  ) {
    results.push(match.list.car);
  }
  return show(listOf(results));
}

function onMachine(session, expression) {
  session.output = '';
  session.print(expression);
  return session.output.trimEnd();
}

/** One session serves many tables, but not so many that memory fills with the host's copies. */
function sessions() {
  let session = null;
  let uses = 0;
  return () => {
    if (uses++ % 40 === 0) session = new Session({ optimise: uses % 80 === 1 });
    return session;
  };
}

test('literals, variables, lists, segments and side-conditions, in every call mode', () => {
  const next = sessions();
  const property = fc.property(table, inputs, (rules, samples) => {
    const session = next();
    session.run(`${declarations(rules)} RULES OF PREFIX = <F>:X ::REST → (:X (::REST));`);
    for (const input of samples) {
      const output = ({ rule, number, bound }) => [number, ...namesIn(rule.dec).map((name) => bound[name])];
      const whole = allMatches(rules, input, false).map(output);
      const prefixes = allMatches(rules, input, true).map((match) => [output(match), match.rest]);
      const items = input.map(text).join(' ');
      expect(onHost(session, 'F', input)).toBe(text(whole));
      expect(onHost(session, 'PREFIX', input)).toBe(text(prefixes));
      expect(onMachine(session, `<ALL({${items}}@F), ALL({${items}}@PREFIX)>`)).toBe(text([whole, prefixes]));
      if (whole.length === 0) continue;
      const committed = session.system.toolchain.engine.call(
        new Link(sym('F'), false),
        new Builder(),
        fromDatum(symbols(input)),
        0,
      );
      expect(show(committed.finish().car)).toBe(text(whole[0]));
      const args = input.map((each) => `'${text(each)}`);
      expect(onMachine(session, `<F(${args}), APPLY('F, <${args}>)>`)).toBe(text([whole[0], whole[0]]));
    }
  });
  fc.assert(property, { seed: 1973, numRuns: RUNS });
});

const { pattern } = fc.letrec((tie) => ({
  pattern: short(tie('part'), 3).map((parts) => parts.join(' ')),
  part: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom('A', 'B', ':X', ':Y', '::S', '...', '<G>:Z', '<H>:Z', '<IDENTIFIER>:V', "[= 'A]"),
    tie('pattern').map((p) => `(${p})`),
    fc
      .tuple(fc.constantFrom('ALT', 'AND'), tie('pattern'), tie('pattern'))
      .map(([kind, p, q]) => `{${kind} ${p} | ${q}}`),
    fc.tuple(fc.constantFrom('NOT', 'AHEAD', 'BEHIND', 'OPT'), tie('pattern')).map(([kind, p]) => `{${kind} ${p}}`),
    fc
      .tuple(fc.constantFrom('0 M', '1 2', '2 M'), tie('pattern'), fc.constantFrom('', 'B'))
      .map(([n, p, s]) => `{REP ${n} {${p}} ${s}}`),
  ),
}));

test('replacements, left recursion and compound items, on both machines', () => {
  const next = sessions();
  const helpers = `RULES OF G = A → ONE, A :X → (TWO :X), :X → {(:X)}@K; RULES OF K = (:X) → :X, (B) → BEE;
                   RULES OF H = <H>:L B → (:L B), <G>:L → :L;`;
  const property = fc.property(
    fc.array(pattern, { minLength: 1, maxLength: 3 }),
    fc.boolean(),
    inputs,
    (decs, specific, samples) => {
      const session = next();
      const shown = (dec) => [...new Set(dec.replace(/\{NOT.*/, '').match(/(?<!:):[XYZV]/g))].join(' ');
      const rules = decs.map((dec, number) => `${dec} → (${number} ${shown(dec)})`);
      session.run(`${helpers} RULES OF F ${specific ? '' : 'BY APPEARANCE'} = ${rules.join(', ')};`);
      for (const input of samples.map((sample) => sample.slice(0, 4))) {
        const expected = onHost(session, 'F', input);
        if (expected.length < 5000) expect(onMachine(session, `ALL({${input.map(text).join(' ')}}@F)`)).toBe(expected);
      }
    },
  );
  fc.assert(property, { seed: 70, numRuns: RUNS });
});

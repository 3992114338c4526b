// A tree as LISP: the algorithmic equivalent of a table, which is compiled like any function. A node
// is a list of statements and fails by running off their end, so most of matching is tests and jumps.
// `(_TRY)` makes a choice point, true at first and NIL when a failure comes back to it; one is made only
// around something that can fail from inside, or where a match leaves other matches untried.

import { form, formOf, list, listOf, quoted } from '../sexpr/list.js';
import { isInteger, NIL, Sym, sym, T, type Value } from '../sexpr/value.js';
import type { Analysis } from './analysis.js';
import { Rank } from './order.js';
import { isPure } from './purity.js';
import type { Binding, Branch, Path, RepeatStep, Slot, Step } from './steps.js';
import { Table } from './table.js';
import { bound, constant, placed, slotName, type Templates } from './templates.js';
import type { Contest, Key, Node, Switch } from './tree.js';

/** What the code around a node guarantees. */
interface Situation {
  /** Running off the end leads straight to a failure. */
  readonly last: boolean;
  /** The variable that holds the context to go back to on committing, if choice points may have been made. */
  readonly context?: Sym;
}

type Inner = (situation: Situation) => Value[];

export interface Calling {
  readonly commits: boolean;
  /** Slot 0 holds a list whose tail may be a promise. */
  readonly lazy: boolean;
  /** Whether finding no match is a failure, rather than an error or a value. */
  readonly failsAtEnd: boolean;
  readonly result: (path: Path) => Value;
}

/** A contest keeps this many of its best matches, and searches again if it needs more. */
const BATCH = 64;
/** This many literals that are not symbols or small integers are worth hashing. */
const WORTH_HASHING = 6;
export const HASH_MODULUS = 65521;

export const FAIL: Value = form('_FAILURE');

export function when(condition: Value, ...statements: Value[]): Value {
  return whenAll(condition, statements);
}

export function set(variable: Sym, value: Value): Value {
  return form('SETQ', variable, value);
}

function whenAll(condition: Value, statements: readonly Value[]): Value {
  return form('COND', listOf([condition, ...statements]));
}

export class LispMatcher {
  readonly variables: Set<Sym> = new Set();
  private readonly lazySlots: Set<Slot> = new Set();
  private names = 0;
  private afterOffer: Value[] = [];

  constructor(
    private readonly analysis: Analysis,
    private readonly templates: Templates,
    private readonly calling: Calling,
  ) {
    if (calling.lazy) this.lazySlots.add(0);
  }

  statements(tree: readonly Node[]): Value[] {
    return this.nodes(tree, { last: this.calling.failsAtEnd });
  }

  private nodes(nodes: readonly Node[], situation: Situation, pool?: Sym): Value[] {
    return nodes.flatMap((node, i) => this.node(node, i === nodes.length - 1 ? situation : more(situation), pool));
  }

  private node(node: Node, situation: Situation, pool?: Sym): Value[] {
    switch (node.kind) {
      case 'edge':
        return this.step(node.step, situation, (inner) => this.nodes(node.children, inner, pool));
      case 'switch':
        return [
          ...this.literals(node, situation, pool),
          ...node.others.flatMap((edge) => this.node(edge, situation, pool)),
        ];
      case 'contest':
        return this.contest(node, situation);
      case 'offer': {
        const saved = formOf('_LIST', [node.entrant, ...node.saved.map(slotName)]);
        return [form('_OFFER', pool as Sym, keyOf(node.key, node.entrant), saved), ...this.afterOffer];
      }
      default: {
        const leave = form('RETURN', placed(this.calling.result(node.path), node.path.rule.maker.at));
        if (!this.calling.commits && !node.path.rule.preemptive) return resumable(situation, leave);
        return situation.context ? [form('_SUCCESS', situation.context), leave] : [leave];
      }
    }
  }

  private literals({ from, literals }: Switch, situation: Situation, pool?: Sym): Value[] {
    const item = slotName(from);
    const arms = [...literals].map(([value, nodes]) => ({ value, body: this.nodes(nodes, situation, pool) }));
    const compared = ({ value, body }: (typeof arms)[number]): Value =>
      listOf([form('_EQUAL', item, constant(value)), ...body]);
    const plain = arms.filter(({ value }) => hashOf(value) === undefined);
    const others = arms.filter(({ value }) => hashOf(value) !== undefined);
    const statements: Value[] = [];
    if (plain.length === 1) statements.push(form('COND', compared(plain[0])));
    else if (plain.length > 1) {
      statements.push(formOf('_CASES', [item, ...plain.map(({ value, body }) => listOf([value, ...body]))]));
    }
    if (others.length < WORTH_HASHING) return [...statements, ...others.map((arm) => form('COND', compared(arm)))];
    const buckets = new Map<number, Value[]>();
    for (const arm of others) {
      const hash = hashOf(arm.value) as number;
      buckets.set(hash, [...(buckets.get(hash) ?? []), compared(arm)]);
    }
    const cases = [...buckets].map(([hash, clauses]) => list(hash, formOf('COND', clauses)));
    return [...statements, formOf('_CASES', [form('_HASH', item), ...cases])];
  }

  private step(step: Step, situation: Situation, inner: Inner): Value[] {
    const provided = (condition: Value): Value[] => [whenAll(condition, inner(situation))];
    const from = 'from' in step ? slotName(step.from) : NIL;
    if ('rest' in step)
      this.follows(step.rest, 'from' in step ? this.lazySlots.has(step.from) : step.op === 'alt' && this.calling.lazy);
    switch (step.op) {
      case 'next': {
        const [item, rest] = [this.slot(step.item), this.slot(step.rest)];
        this.follows(step.item, false);
        const [cell, isCell] = this.cellAt(step.from);
        return [whenAll(isCell, [set(item, form('_CAR', cell)), set(rest, form('_CDR', cell)), ...inner(situation)])];
      }
      case 'end':
        return provided(form('_NULL', from));
      case 'tail':
        return provided(form('_LISTP', from));
      case 'literal':
        return provided(form('_EQUAL', from, constant(step.value)));
      case 'type': {
        const item = this.slot(step.item);
        this.follows(step.item, false);
        if (step.type === 'RECORD') return provided(set(item, form('_RECORD_ITEMS', from)));
        const marked = form(
          'AND',
          form('_IS_MARKED', from, quoted(sym(step.type))),
          form('PROGN', set(item, form('_UNMARK', from)), T),
        );
        return [set(item, from), ...provided(form('OR', form(`_${step.type}P`, from), marked))];
      }
      case 'same':
        return provided(form('_EQUAL', from, bound(step.other)));
      case 'meet':
        return provided(form('_EQ', from, slotName(step.other)));
      case 'equals':
      case 'test': {
        const value = this.templates.expression(step.expression, step);
        const test = step.op === 'test' ? value : form('_EQUAL', from, value);
        return provided(isPure(this.analysis, step.expression.form) ? test : form('_SUCCEEDS', form('OR', test, FAIL)));
      }
      case 'pack':
        return [
          set(
            this.slot(step.rest),
            formOf(
              '_LIST',
              Array.from({ length: step.count }, (_, i) => slotName(i)),
            ),
          ),
          ...inner(situation),
        ];
      case 'again': {
        const { other } = step;
        const segment = other.kind === 'span' ? slotName(other.slot) : bound(other);
        const count = set(
          this.slot(step.count),
          other.kind === 'span' ? slotName(other.count) : form('_ITEMS_IN', segment),
        );
        const rest = set(this.slot(step.rest), form('_AFTER', segment, slotName(step.count), from));
        return [count, ...provided(form('_NEQ', rest, T))];
      }
      case 'scan':
        return this.scan(step, inner(more(situation)));
      case 'replace':
        return this.guarded(situation, (inside) => [
          set(this.slot(step.rest), this.replacement(step)),
          ...inner(inside),
        ]);
      case 'not':
      case 'once':
        return this.test(step.op, step.steps, situation, inner);
      case 'alt':
        return this.guarded(situation, (inside) => this.alternatives(step, inside, inner));
      default:
        return this.guarded(situation, (inside) => this.repetition(step, inside, inner));
    }
  }

  /** Code that may choose and fail as it likes: when it has no more to offer, control runs off the end. */
  private guarded(situation: Situation, body: Inner): Value[] {
    const context = situation.context ?? this.variable('_CONTEXT');
    const statements = [...body({ last: true, context }), FAIL];
    const noted = situation.context ? [] : [set(context, form('_CONTEXT'))];
    return situation.last ? [...noted, ...statements] : [...noted, whenAll(form('_TRY'), statements)];
  }

  private steps(steps: readonly Step[], situation: Situation, then: Inner): Value[] {
    if (steps.length === 0) return then(situation);
    return this.step(steps[0], situation, (inner) => this.steps(steps.slice(1), inner, then));
  }

  private scan({ from, count, rest, longest }: Step & { op: 'scan' }, body: Value[]): Value[] {
    const [length, position, again] = [this.slot(count), this.slot(rest), this.label('_SEGMENT')];
    if (longest) {
      const ends = this.variable('_ENDS');
      const shorter = when(set(ends, form('_CDR', ends)), set(length, form('_SUB1', length)), form('GO', again));
      const start = [set(ends, form('_ENDS', slotName(from))), set(length, form('_SUB1', form('_LENGTH', ends)))];
      return [formOf('_TAGBODY', [...start, again, set(position, form('_CAR', ends)), ...body, shorter])];
    }
    this.follows(rest, this.lazySlots.has(from));
    const [cell, isCell] = this.cellAt(rest);
    const longer = when(
      isCell,
      set(position, form('_CDR', cell)),
      set(length, form('_COUNT_UP', length)),
      form('GO', again),
    );
    return [formOf('_TAGBODY', [set(position, slotName(from)), set(length, 0), again, ...body, longer])];
  }

  private replacement(step: Step & { op: 'replace' }): Value {
    const { name, args, at, isOperand } = step.call;
    const input = this.templates.list(args, slotName(step.from), step);
    const callee = this.analysis.calleeOf(name, step.rule);
    if (name.name === '_READING') return form('_READING', input);
    if (!(callee instanceof Table)) {
      const given = args.every((item) => item.kind !== 'segment') ? args.length : 0;
      const arity = Math.max(given, this.analysis.registry.program.arityOf(name) ?? 0);
      return placed(form('_TAKE', quoted(name), arity, input), at);
    }
    const mode = args.length === 0 ? 'remembered' : 'prefix';
    return placed(
      list(this.templates.entry(name, step.rule, mode, undefined, isOperand ? 'operand' : 'whole'), input),
      at,
    );
  }

  /** NOT, AHEAD and BEHIND look for one match and forget the others. */
  private test(op: 'not' | 'once', steps: readonly Step[], situation: Situation, inner: Inner): Value[] {
    const found = this.label('_FOUND');
    const done = this.label('_DONE');
    const search = this.steps(steps, { last: false }, ({ context }) => [
      ...(context ? [form('_SUCCESS', context)] : []),
      form('GO', op === 'not' ? done : found),
    ]);
    const between = op === 'not' ? [] : [form('GO', done), found];
    return [formOf('_TAGBODY', [...search, ...between, ...inner(situation), done])];
  }

  private alternatives({ branches, rest, results }: Step & { op: 'alt' }, situation: Situation, inner: Inner): Value[] {
    const join = this.label('_EITHER');
    const tries = branches.flatMap(({ steps, end, exports }, i) =>
      this.steps(steps, i === branches.length - 1 ? situation : more(situation), (at) => {
        const values = exports.map((binding, k) => set(this.slot(results[k]), binding ? bound(binding) : NIL));
        return resumable(at, ...values, set(this.slot(rest), slotName(end)), form('GO', join));
      }),
    );
    return [formOf('_TAGBODY', [...tries, FAIL, join, ...inner(situation)])];
  }

  private repetition(step: RepeatStep, situation: Situation, inner: Inner): Value[] {
    const [position, done, again] = [this.slot(step.rest), this.variable('_ROUNDS'), this.label('_REPEAT')];
    const gathered = step.results.map((slot) => this.slot(slot));
    const gather = (binding: Binding | undefined, k: number): Value[] => {
      if (binding === undefined) return [];
      const added = binding.kind === 'item' ? '_CONS' : '_PREPEND_REVERSED';
      return [set(gathered[k], form(added, bound(binding), gathered[k]))];
    };
    const round = ({ steps, end, exports }: Branch): Value[] =>
      this.steps(steps, more(situation), (at) => {
        const moved = form('OR', form('_NEQ', slotName(end), position), form('_LESSP', done, step.least));
        const advance = [...exports.flatMap(gather), set(position, slotName(end)), set(done, form('_ADD1', done))];
        return [whenAll(moved, resumable(at, ...advance, form('GO', again)))];
      });
    const first = round(step.first);
    const rounds =
      step.later === step.first
        ? first
        : [form('COND', listOf([form('_EQ', done, 0), ...first]), listOf([T, ...round(step.later)]))];
    const start = [set(position, slotName(step.from)), set(done, 0), ...gathered.map((slot) => set(slot, NIL))];
    const limited = Number.isFinite(step.most) ? [whenAll(form('_LESSP', done, step.most), rounds)] : rounds;
    return [
      formOf('_TAGBODY', [...start, again, ...limited, whenAll(form('_GEQUAL', done, step.least), inner(situation))]),
    ];
  }

  private contest({ search, bestFirst, entrants }: Contest, situation: Situation): Value[] {
    const [pool, batch, offer] = [this.variable('_POOL'), this.variable('_BEST'), this.variable('_OFFER')];
    const [again, next] = [this.label('_SEARCH'), this.label('_NEXT')];
    const offers = [
      ...this.nodes(search, { last: false }, pool),
      ...bestFirst.map((nodes) => this.searchAlone(nodes, pool)),
    ];
    const arms = entrants.map(({ saved, finish }, i) => {
      const restore = saved.map((slot) => set(this.slot(slot), form('_CAR', set(offer, form('_CDR', offer)))));
      return listOf([i, ...restore, ...this.nodes(finish, more(situation))]);
    });
    const firstWins = this.calling.commits && entrants.every(({ finish }) => finish[0].kind === 'match');
    const take = [set(offer, form('_CDAR', batch)), set(batch, form('_CDR', batch))];
    return [
      formOf('_TAGBODY', [
        set(pool, form('_POOL', firstWins ? 1 : BATCH, NIL)),
        again,
        ...offers,
        set(batch, form('_BEST', pool)),
        next,
        when(batch, ...take, formOf('_CASES', [form('_CAR', offer), ...arms]), form('GO', next)),
        when(set(pool, form('_POOL_AFTER', pool)), form('GO', again)),
      ]),
    ];
  }

  /** A committed call needs only the first match of such a search. */
  private searchAlone(nodes: readonly Node[], pool: Sym): Value {
    const done = this.label('_OFFERED');
    this.afterOffer = this.calling.commits ? [form('GO', done)] : [];
    const statements = this.nodes(nodes, { last: false }, pool);
    this.afterOffer = [];
    return formOf('_TAGBODY', [...statements, done]);
  }

  /** A variable that holds the cell at a position, and the test that makes it so. */
  private cellAt(slot: Slot): [Sym, Value] {
    const position = slotName(slot);
    if (!this.lazySlots.has(slot)) return [position, form('_CONSP', position)];
    const cell = sym('_CELL');
    this.variables.add(cell);
    return [cell, form('OR', form('_CONSP', set(cell, position)), form('AND', cell, set(cell, form('_FORCE', cell))))];
  }

  private follows(slot: Slot, lazy: boolean): void {
    if (lazy) this.lazySlots.add(slot);
    else this.lazySlots.delete(slot);
  }

  private slot(slot: Slot): Sym {
    this.variables.add(slotName(slot));
    return slotName(slot);
  }

  private variable(name: string): Sym {
    const variable = this.label(name);
    this.variables.add(variable);
    return variable;
  }

  private label(name: string): Sym {
    return new Sym(`${name}${++this.names}`);
  }
}

function more({ context }: Situation): Situation {
  return { last: false, context };
}

/** Statements that jump away, such that a later failure comes back and runs off their end. */
function resumable({ last }: Situation, ...statements: Value[]): Value[] {
  return last ? statements : [whenAll(form('_TRY'), statements)];
}

function keyOf({ ranks, lengths }: Key, entrant: number): Value {
  let key: Value = formOf('_LIST', [entrant, ...lengths.map(slotName)]);
  for (const { rank, offset, counts, times } of ranks.toReversed()) {
    const sum = (start: number, operator: string, slots: readonly Slot[]): Value =>
      slots.reduce((total: Value, slot) => form(operator, total, slotName(slot)), start);
    if (times !== undefined) key = form('_BOUND_RUN', sum(offset, '_PLUS', counts), slotName(times), key);
    else if (rank === Rank.end) key = form('_CONS', sum(-1 - offset, '_DIFFERENCE', counts), key);
    else key = form('_CONS', sum(2 * offset + rank - 1, '_PLUS', [...counts, ...counts]), key);
  }
  return key;
}

/** What the library's _HASH gives for a literal; undefined for one that the machine tells apart by address. */
function hashOf(value: Value): number | undefined {
  if (value instanceof Sym || (typeof value === 'number' && value >= -1024 && value < 65536)) return undefined;
  if (isInteger(value)) return Math.abs(Number(BigInt(value) % BigInt(HASH_MODULUS)));
  if (typeof value !== 'string') return 0;
  return Array.from(value).reduce(
    (hash, character) => (hash * 31 + (character.codePointAt(0) as number)) % HASH_MODULUS,
    0,
  );
}

// Runs tables on the host. A view is compiled to JavaScript when it is first called in a mode, and a
// replacement's matches are remembered by input position, so that nesting never costs exponential time.

import { Fault } from '../sexpr/fault.js';
import { Builder, cellAt, itemsOf, listOf } from '../sexpr/list.js';
import { BRIEF, showItems } from '../sexpr/print.js';
import { type Maker, NIL, Pair, type Position, Stream, Sym, type Value } from '../sexpr/value.js';
import { CALL_STEPS, metered, spend } from '../sexpr/work.js';
import { Analysis } from './analysis.js';
import { closestRules } from './closest.js';
import { DeepCalls, SHALLOW } from './deep.js';
import { Firing } from './firings.js';
import { FAILURE, Match } from './match.js';
import type { Registry } from './registry.js';
import type { Expression } from './rule.js';
import * as support from './support.js';
import { type Matcher, type Mode, type Part, type Primitive, Table, type Unit, View, type Watcher } from './table.js';
import { type LinkName, type Script, toJavaScript } from './to-javascript.js';

/** Tables may call tables this deep. A parenthesis in a source text takes seven of these levels. */
export const DEEPEST_RULES = 30_000;
/** What one pass may spend on one statement: far more than the largest function that fits in memory needs. */
export const MOST_STEPS = 6_000_000;

const TOO_MUCH_WORK = 'this takes too many steps to compile: rules or macros expand it, or search it, without end';

export type Instantiate = (...environment: unknown[]) => Matcher;

/** A view's code as the build made it. */
export interface Precompiled extends Omit<Script, 'code'> {
  readonly instantiate: Instantiate;
  readonly consulted: ReadonlySet<Sym>;
}

/** A name in generated code, looked up again whenever a definition changes. */
export class Link {
  epoch = -1;
  target: View | Primitive | Sym;

  constructor(
    readonly name: Sym,
    readonly builtInOnly: boolean = true,
    readonly part: Part = 'whole',
  ) {
    this.target = name;
  }
}

interface Memo {
  readonly view: View;
  readonly stamp: number;
  readonly older: Memo | null;
  /** Undefined while the first match is still being sought. */
  first: Match | null | undefined;
}

export class Engine {
  /** While a source text is parsed: the furthest token that a rule has refused, and what rules wanted there. */
  furthest: Position = Number.POSITIVE_INFINITY;
  expected: Value[] = [];
  /** A bit that primitives may set for what they parse; matches are remembered for each setting apart. */
  setting = 0;
  /** How many existential values have been made. */
  existentials = 0;
  watcher?: Watcher;
  /** Is told of the steps that rules take, and throws to stop them. */
  watchSteps: (steps: number) => void = () => {};
  depth = 0;
  readonly deep: DeepCalls = new DeepCalls(this);
  /** The places where a program's rule has made a form that was compiled, and the rule. */
  private readonly uses: Map<Position, Maker> = new Map();
  private firings?: Firing[];
  /** The latest call that was far down. */
  private deepest?: { readonly view: View; readonly input: Value; readonly at: Position };

  constructor(
    readonly registry: Registry,
    private readonly precompiled: (view: View, mode: Mode) => Precompiled | undefined = () => undefined,
    /** What a syntax error calls the input of a table. */
    private readonly phrases: ReadonlyMap<Sym, Value> = new Map(),
  ) {}

  get parsing(): boolean {
    return this.furthest !== Number.POSITIVE_INFINITY;
  }

  analysis(): Analysis {
    return new Analysis(this.registry, (ordering, decs, at) => {
      const callee = ordering instanceof View ? ordering : this.target(new Link(ordering, false));
      if (!(callee instanceof View)) return this.apply(callee, ordering as Sym, itemsOf(decs), at);
      const match = this.run(callee, 'stream', decs, at) as Match | null;
      return match === null ? undefined : streamOf(match.list);
    });
  }

  /** The way in from outside: turns running out of stack, and a failure that nothing caught, into faults. */
  guarded<T>(at: Position, body: () => T, allowance: number = MOST_STEPS): T {
    const { depth } = this;
    const watch = (steps: number, total: number): void => {
      this.watchSteps(steps);
      if (total > allowance) throw new Fault(TOO_MUCH_WORK);
    };
    this.deepest = undefined;
    try {
      return this.deep.apart(() => metered(watch, body));
    } catch (error) {
      if (error instanceof Fault) error.at ||= at;
      if (error instanceof Fault && error.notes.length === 0) error.madeBy(this.uses.get(error.at) ?? null);
      if (error === FAILURE) throw new Fault('a rule of the compiler failed, with no choice left to try', at);
      if (error instanceof RangeError && /call stack/i.test(error.message)) throw this.tooDeep(at);
      throw error;
    } finally {
      this.depth = depth;
    }
  }

  /** A committed call, whose output is added to `out`. */
  call(link: Link, out: Builder, input: Value, at: Position): Builder {
    if (this.depth <= SHALLOW || this.watcher) return this.callNow(link, out, input, at);
    this.callDeep(link, out, input, at);
    return out;
  }

  private callDeep(link: Link, out: Builder, input: Value, at: Position): void {
    this.deep.call(out, (gap) => this.callNow(link, gap, input, at));
  }

  private callNow(link: Link, out: Builder, input: Value, at: Position): Builder {
    const callee = this.target(link);
    if (!(callee instanceof View)) {
      if (callee instanceof Sym || callee.emit === undefined)
        return out.splice(this.apply(callee, link.name, itemsOf(input), at), at);
      callee.emit(input, out, at, this);
      return out;
    }
    const form = input instanceof Pair ? input.car : NIL;
    if (form instanceof Pair && form.by?.builtIn === false && form.at !== 0) this.uses.set(form.at, form.by);
    if (this.run(callee, 'committed', input, at, out) !== null) return out;
    const closest = closestRules(callee.table.rules, input);
    const fault = new Fault(
      `no rule of ${link.name.name} applies to ${describeInput(input)}`,
      placeOf(input, at),
      closest,
    );
    throw fault.madeBy(form instanceof Pair ? form.by : null);
  }

  /** A committed call whose output is wanted as one value. */
  ask(link: Link, args: Value[], at: Position): Value {
    const callee = this.target(link);
    if (!(callee instanceof View)) return this.apply(callee, link.name, args, at);
    return streamOf(this.call(link, new Builder(), listOf(args), at).finish());
  }

  stream(link: Link, input: Value, at: Position): Match | null {
    const callee = this.target(link);
    if (callee instanceof View) return this.run(callee, 'stream', input, at) as Match | null;
    return new Match(this.call(link, new Builder(), input, at).finish(), NIL, null);
  }

  prefix(link: Link, input: Value, at: Position): Match | null {
    return this.run(this.target(link) as View, 'prefix', input, at) as Match | null;
  }

  first(link: Link, input: Value, at: Position): Match | null {
    return this.run(this.target(link) as View, 'first', input, at) as Match | null;
  }

  /** A replacement; the first `given` items of `input` are its arguments. */
  replace(link: Link, input: Value, at: Position, given: number): Match | null {
    const callee = this.target(link);
    if (callee instanceof Sym) return this.replaceByFunction(callee, input, at, given);
    const cell = cellAt(input);
    if (!(callee instanceof View)) {
      if (callee.replace === undefined) return this.replaceByFunction(link.name, input, at, given);
      const match = callee.replace(input, placeOf(input, at), this);
      if (match === null && callee.expected && cell && cell.at >= this.furthest) this.expect(cell.at, callee.expected);
      return match;
    }
    if (given > 0 || cell === null) return this.run(callee, 'prefix', input, at) as Match | null;
    const stamp = this.registry.epoch * 2 + this.setting;
    for (let memo = cell.memo as Memo | null; memo !== null; memo = memo.older) {
      if (memo.view !== callee || memo.stamp !== stamp) continue;
      if (memo.first !== undefined) return memo.first;
      throw new Fault(`the rules of ${link.name.name} call it again before consuming anything`, cell.at || at);
    }
    const memo: Memo = { view: callee, stamp, older: cell.memo as Memo | null, first: undefined };
    const wanted = cell.at === this.furthest ? this.expected.length : 0;
    cell.memo = memo;
    try {
      memo.first = this.run(callee, 'prefix', input, at) as Match | null;
    } finally {
      // The same position comes again straight after an empty match, and may need other fresh symbols.
      const isEmpty = !callee.table.builtIn && memo.first?.rest === input;
      if (memo.first === undefined || isEmpty) cell.memo = memo.older;
    }
    if (memo.first === null && cell.at === this.furthest && this.phrases.has(link.name)) {
      this.expected.length = wanted;
      this.expected.push(this.phrases.get(link.name) as Value);
    }
    return memo.first;
  }

  /** `what` is a list of tokens, or a phrase. */
  expect(at: Position, what: Value): void {
    if (at > this.furthest) this.expected = [];
    this.furthest = at;
    this.expected.push(what);
  }

  fresh(): Sym {
    return new Sym(`E${String(++this.existentials).padStart(4, '0')}`);
  }

  /** The value of `[e]` in a program's rule. */
  value(expression: Expression, args: Value[], at: Position, maker: Maker): Value {
    try {
      return this.registry.program.evaluate(expression, args, maker);
    } catch (error) {
      if (error instanceof Fault && at !== 0)
        error.notes.push({ message: `while ${maker.table} was applied here`, at });
      throw error;
    }
  }

  test(expression: Expression, args: Value[], at: Position, maker: Maker): Value {
    try {
      return this.value(expression, args, at, maker);
    } catch (error) {
      if (error === FAILURE) return NIL;
      throw error;
    }
  }

  /** Runs `body`, and gives the firings of the program's rules in the compiler's tables, each after those inside it. */
  recording(body: () => void): Firing[] {
    const outer = this.firings;
    const firings: Firing[] = [];
    this.firings = firings;
    try {
      body();
      return firings;
    } finally {
      this.firings = outer;
    }
  }

  /** Deep calls are left out, since their output is not complete when they return. */
  firing(maker: Maker, at: Position, out: Builder): Firing | undefined {
    return this.firings && this.depth <= SHALLOW ? new Firing(maker, at, this.firings.length, out) : undefined;
  }

  fired(firing: Firing | undefined, out: Builder): Builder {
    if (firing !== undefined) this.firings?.push(firing.finish());
    return out;
  }

  /** Something was thrown out of a program's REC. Returns if it was a failure and other matches may be tried. */
  escaped(error: unknown, maker: Maker, committed: boolean): void {
    if (error === FAILURE && !committed) return;
    throw error instanceof Fault && error.notes.length < 4 ? error.madeBy(maker) : error;
  }

  private run(view: View, mode: Mode, input: Value, at: Position, out?: Builder): unknown {
    const unit = view.unit(mode) ?? this.compile(view, mode);
    const here = placeOf(input, at);
    const { depth } = this;
    spend(CALL_STEPS);
    this.depth = depth + 1;
    const result =
      depth > SHALLOW ? this.runDeep(unit, view, mode, input, here, out) : unit.run(this, input, here, out);
    this.depth = depth;
    return result;
  }

  private runDeep(unit: Unit, view: View, mode: Mode, input: Value, at: Position, out?: Builder): unknown {
    this.deepest = { view, input, at };
    if (this.depth > DEEPEST_RULES) throw this.tooDeep(at);
    if (mode !== 'prefix' || this.watcher) return unit.run(this, input, at, out);
    return this.deep.prefix(view, input, () => unit.run(this, input, at) as Match | null);
  }

  private tooDeep(at: Position): Fault {
    if (this.deepest === undefined) return new Fault('this is nested too deeply', at);
    const { view, input } = this.deepest;
    const item = cellAt(input)?.car;
    const isGrammar = this.parsing && view.table.builtIn && !view.table.extended;
    const cause = isGrammar
      ? ''
      : `, or ${this.parsing ? '' : 'macros or '}the rules of ${view.table.name.name} go on without end`;
    const fault = new Fault(`this is nested too deeply${cause}`, this.deepest.at || at);
    return fault.madeBy(item instanceof Pair ? item.by : null);
  }

  private compile(view: View, mode: Mode): Unit {
    const { watcher } = this;
    let made = watcher ? undefined : this.precompiled(view, mode);
    if (made === undefined || [...made.consulted].some((name) => this.registry.builtIn.get(name)?.extended)) {
      const analysis = this.analysis();
      const { code, ...script } = toJavaScript(view, mode, analysis, watcher !== undefined);
      const instantiate = new Function('H', 'K', 'L', 'R', 'X', code) as Instantiate;
      made = { ...script, instantiate, consulted: analysis.consulted };
    }
    const links = made.links.map(({ name, builtInOnly, part }: LinkName) => new Link(name, builtInOnly, part));
    const run = made.instantiate(support, made.constants, links, made.makers, made.expressions);
    this.registry.noteConsulted(view.table, made.consulted);
    view[mode] = { run: watcher?.watch(view, mode, run) ?? run, consulted: made.consulted };
    return view[mode];
  }

  private target(link: Link): View | Primitive | Sym {
    if (link.epoch !== this.registry.epoch && (link.epoch < 0 || !link.builtInOnly)) {
      const callee = this.registry.resolve(link.name, link.builtInOnly);
      link.target = callee instanceof Table ? callee.view(link.part) : callee;
      link.epoch = this.registry.epoch;
    }
    return link.target;
  }

  private apply(callee: Primitive | Sym, name: Sym, args: Value[], at: Position): Value {
    if (callee instanceof Sym || callee.call === undefined) return this.registry.program.apply(name, args, at);
    return callee.call(args, at, this);
  }

  /** A function takes from the input as many more arguments as it needs. */
  private replaceByFunction(name: Sym, input: Value, at: Position, given: number): Match | null {
    const args: Value[] = [];
    let rest = input;
    while (args.length < Math.max(given, this.registry.program.arityOf(name) ?? 0)) {
      const cell = cellAt(rest);
      if (cell === null) return null;
      args.push(cell.car);
      rest = cell.cdr;
    }
    try {
      const here = placeOf(input, at);
      const output = new Builder().splice(
        this.apply(this.target(new Link(name, false)) as Sym, name, args, here),
        here,
      );
      return new Match(output.finish(rest), rest, null);
    } catch (error) {
      if (error === FAILURE) return null;
      throw error;
    }
  }
}

/** Where the first item of an input was written. */
export function placeOf(input: Value, otherwise: Position): Position {
  const cell = cellAt(input);
  if (cell === null) return otherwise;
  const item = cell.car;
  return (item instanceof Pair && item.at) || cell.at || otherwise;
}

export function streamOf(items: Value): Value {
  return items instanceof Pair && items.cdr === NIL ? items.car : new Stream(items);
}

export function describeInput(input: Value): string {
  return input === NIL ? 'an empty input' : showItems(input, BRIEF);
}

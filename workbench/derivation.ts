// Watches tables run on the host, and keeps the tree of the rules that fired. A parse tries much and keeps
// little, so a match carries its own subtree, and joins the tree only when the rule that used it fires.
//
// To learn which rule would have been next, the matcher is run again on the same input with every match
// refused. None of the program's code may run then, since it could have effects.

import { type Engine, Link } from '../rewrite/engine.js';
import { FAILURE, Match } from '../rewrite/match.js';
import { allItems, type Rule } from '../rewrite/rule.js';
import { type Attempt, type Matcher, MODES, type Mode, type View, type Watcher } from '../rewrite/table.js';
import { Fault } from '../sexpr/fault.js';
import { Builder, cellAt } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { type Maker, NIL, type Position, Sym, T, type Value } from '../sexpr/value.js';
import { variableText } from './notation.js';
import { type Candidate, reasonFor } from './ranking.js';

export interface Firing {
  readonly rule: Rule;
  readonly input: string;
  readonly bindings: readonly (readonly [name: string, value: string])[];
  /** Undefined if the REC did not finish. */
  output?: string;
  readonly children: Firing[];
  next?: Rival;
}

/** The rule that would have been tried next, and whose DEC fits too. */
export interface Rival {
  readonly rule: Rule;
  readonly reason: string;
  /** It has side-conditions of the program's, which were not run. */
  readonly conditional: boolean;
}

/** One call of a view. */
interface Call {
  readonly view: View;
  readonly mode: Mode;
  readonly matcher: Matcher;
  readonly rules: ReadonlyMap<Maker, Rule>;
  readonly input: Value;
  readonly at: Position;
  readonly setting: number;
}

/** Thrown to end a second run early. */
const ENOUGH: symbol = Symbol('ENOUGH');

export class Derivations implements Watcher {
  /** The outermost firings so far. */
  readonly roots: Firing[] = [];
  /** Where a call's firing goes: the children of the rule whose REC is running. Null during a DEC. */
  private siblings: Firing[] | null = this.roots;
  /** By match, and by its output, since primitives and left recursion pass that on in a new match. */
  private readonly behind: WeakMap<object, Firing> = new WeakMap();
  /** A parse's firings get their rivals only once they are known to be part of the result. */
  private readonly postponed: WeakMap<Firing, () => void> = new WeakMap();
  private quiet = false;

  constructor(private readonly engine: Engine) {}

  /** Watches all that `work` does. */
  during<T>(work: () => T): T {
    this.useWatcher(this);
    try {
      return work();
    } finally {
      this.useWatcher(undefined);
    }
  }

  ignoring<T>(work: () => T): T {
    const { siblings, quiet } = this;
    Object.assign(this, { siblings: null, quiet: true });
    try {
      return work();
    } finally {
      Object.assign(this, { siblings, quiet });
    }
  }

  watch(view: View, mode: Mode, matcher: Matcher): Matcher {
    const analysis = this.engine.analysis();
    const rules = new Map(analysis.rulesOf(view).map((rule) => [rule.maker, rule]));
    const grows = analysis.circleFor(view) !== undefined;
    return (engine, input, at, out) => {
      const parent = this.siblings;
      const call = { view, mode, matcher, rules, input, at, setting: engine.setting };
      const commits = !grows && (mode === 'committed' || mode === 'first');
      this.siblings = null;
      try {
        const result =
          grows && mode === 'committed'
            ? engine.stream(new Link(view.table.name, view.table.builtIn), input, at)
            : matcher(engine, input, at, new Builder(), this.attempt(call, commits ? parent : null));
        if (!commits && result instanceof Match && (mode === 'committed' || parent === this.roots))
          this.adopt(parent, this.firingOf(result));
        if (mode !== 'committed' || result === null) return result;
        return (out as Builder).addAll(result instanceof Match ? result.list : (result as Builder).finish());
      } finally {
        this.siblings = parent;
      }
    };
  }

  /** A firing that is sure to count joins `parent` before its REC runs, so that an error leaves a tree that leads to it. */
  private attempt(call: Call, parent: Firing[] | null): Attempt {
    const extended = call.view.part.startsWith('after') ? this.behind.get(call.input as object) : undefined;
    let fired: Firing;
    let inDec = 0;
    const firingsOf = (matches: Match[]): Firing[] => matches.flatMap((match) => this.firingOf(match) ?? []);
    const attempt: Attempt = attemptWith({
      fires: (maker, values, rest) => {
        const rule = call.rules.get(maker) as Rule;
        const candidate = { rule, bindings: new Map(values) };
        const firing: Firing = {
          rule,
          input: itemsText(call.input, rest),
          bindings: values.map(([name, value]) => [variableText(name), show(value, BRIEF)]),
          children: [...(extended ? [extended] : []), ...firingsOf(attempt.used)],
        };
        if (!this.quiet) this.postponed.set(firing, () => Object.assign(firing, { next: this.rival(call, candidate) }));
        this.adopt(parent, firing);
        [fired, inDec, this.siblings] = [firing, attempt.used.length, firing.children];
        return true;
      },
      gives: (output) => {
        // A REC with a stream call gives once for each of its matches.
        const streams = firingsOf(attempt.used.slice(inDec));
        const firing = streams.length > 0 && parent === null ? { ...fired, children: [...fired.children] } : fired;
        if (firing !== fired)
          this.postponed.set(firing, () => Object.assign(firing, { next: this.settled(fired).next }));
        firing.children.push(...streams);
        if (parent !== null) for (const stream of streams) this.settled(stream);
        firing.output = output instanceof Match ? itemsText(output.list, output.rest) : itemsText(output.finish(), NIL);
        this.behind.set(output, firing);
        if (output instanceof Match && output.list !== output.rest) this.behind.set(output.list as object, firing);
        this.siblings = null;
        return output;
      },
    });
    return attempt;
  }

  private firingOf(match: Match): Firing | undefined {
    return this.behind.get(match) ?? (match.list === match.rest ? undefined : this.behind.get(match.list as object));
  }

  private adopt(parent: Firing[] | null, firing: Firing | undefined): void {
    if (parent !== null && firing !== undefined) parent.push(this.settled(firing));
  }

  /** Finds the rivals that were postponed. */
  private settled(firing: Firing): Firing {
    const pending = [firing];
    for (const each of pending) {
      const find = this.postponed.get(each);
      if (!this.postponed.delete(each)) continue;
      find?.();
      for (const child of each.children) pending.push(child);
    }
    return firing;
  }

  private rival(call: Call, winner: Candidate): Rival | undefined {
    let passed = false;
    let next: Candidate | undefined;
    const attempt = attemptWith({
      gives: (output) => output,
      fires: (maker, values) => {
        passed ||= maker === winner.rule.maker;
        if (!passed || maker === winner.rule.maker) return false;
        next = { rule: call.rules.get(maker) as Rule, bindings: new Map(values) };
        throw ENOUGH;
      },
    });
    this.withoutEffects(call, (engine) => call.matcher(engine, call.input, call.at, new Builder(), attempt));
    if (next === undefined) return undefined;
    const { rule } = next;
    return {
      rule,
      reason: reasonFor(winner, next, call.view.table, this.engine.analysis()),
      conditional: !rule.maker.builtIn && allItems(rule.dec).some(({ kind }) => kind === 'condition'),
    };
  }

  /** The view's own side-conditions are taken to hold; any other use of the program ends the run. */
  private withoutEffects({ at, setting }: Call, run: (engine: Engine) => unknown): void {
    const { engine } = this;
    const { program } = engine.registry;
    const { apply, evaluate } = program;
    const { furthest, expected, existentials } = engine;
    const state = { furthest, expected, existentials, setting: engine.setting };
    const refuse = (): never => {
      throw ENOUGH;
    };
    const trusting: Engine = Object.assign(Object.create(engine), {
      test: () => T,
      value: () => new Sym('UNKNOWN'),
      replace: engine.replace.bind(engine),
      expect: () => {},
    });
    Object.assign(program, { apply: refuse, evaluate: refuse });
    Object.assign(engine, { expected: [], setting });
    try {
      this.ignoring(() => engine.guarded(at, () => run(trusting)));
    } catch (error) {
      if (error !== ENOUGH && error !== FAILURE && !(error instanceof Fault)) throw error;
    } finally {
      Object.assign(program, { apply, evaluate });
      Object.assign(engine, state);
    }
  }

  private useWatcher(watcher: Watcher | undefined): void {
    const { builtIn, own } = this.engine.registry;
    this.engine.watcher = watcher;
    for (const table of [...builtIn.values(), ...own.values()])
      for (const view of table.views.values()) for (const mode of MODES) view[mode] = undefined;
  }
}

function attemptWith(events: Pick<Attempt, 'fires' | 'gives'>): Attempt {
  const used: Match[] = [];
  const aside = <T>(search: () => T): T => {
    const { length } = used;
    const found = search();
    used.length = length;
    return found;
  };
  return { used, aside, ...events };
}

/** The items from one position up to another, cut short if they are many. */
function itemsText(from: Value, to: Value): string {
  let text = '';
  for (let rest = from; rest !== to; ) {
    const cell = cellAt(rest);
    if (cell === null || cell === to) break;
    if (text.length > BRIEF) return `${text} …`;
    text += `${text === '' ? '' : ' '}${show(cell.car, BRIEF)}`;
    rest = cell.cdr;
  }
  return text;
}

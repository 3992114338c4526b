// A DEC as a straight line of steps. Steps read and write numbered slots, each written once, and
// slots are numbered in order of use: rules that begin alike begin with equal steps, whatever they
// call their variables.

import type { Sym, Value } from '../sexpr/value.js';
import type { Call, Expression, Item, Repetition, Rule } from './rule.js';

export type Slot = number;

/** Where a variable's value is. A segment is not copied until something needs it. */
export type Binding =
  | { readonly kind: 'item' | 'list' | 'reversed'; readonly slot: Slot }
  | { readonly kind: 'span'; readonly slot: Slot; readonly count: Slot };

export type Bindings = ReadonlyMap<Sym, Binding>;

export type TokenType = 'IDENTIFIER' | 'NUMBER' | 'STRING';

/** Steps that lead from one position to `end`, and what they leave for the variables of a compound item. */
export interface Branch {
  readonly steps: readonly Step[];
  readonly end: Slot;
  readonly exports: readonly (Binding | undefined)[];
}

/** What an expression, or a replacement's arguments, may refer to. */
export interface Context {
  readonly rule: Rule;
  readonly bindings: Bindings;
}

export type Step =
  | { readonly op: 'next'; readonly from: Slot; readonly item: Slot; readonly rest: Slot }
  | { readonly op: 'end' | 'tail'; readonly from: Slot }
  | { readonly op: 'literal'; readonly from: Slot; readonly value: Value }
  | { readonly op: 'type'; readonly from: Slot; readonly type: TokenType | 'RECORD'; readonly item: Slot }
  | { readonly op: 'same'; readonly from: Slot; readonly other: Binding }
  | { readonly op: 'meet'; readonly from: Slot; readonly other: Slot }
  | { readonly op: 'pack'; readonly count: number; readonly rest: Slot }
  | { readonly op: 'scan'; readonly from: Slot; readonly count: Slot; readonly rest: Slot; readonly longest: boolean }
  | { readonly op: 'again'; readonly from: Slot; readonly other: Binding; readonly count: Slot; readonly rest: Slot }
  | ({ readonly op: 'equals'; readonly from: Slot; readonly expression: Expression } & Context)
  | ({ readonly op: 'test'; readonly expression: Expression } & Context)
  | ({ readonly op: 'replace'; readonly from: Slot; readonly call: Call; readonly rest: Slot } & Context)
  | { readonly op: 'not' | 'once'; readonly steps: readonly Step[]; readonly results: readonly Slot[] }
  | { readonly op: 'alt'; readonly branches: readonly Branch[]; readonly rest: Slot; readonly results: readonly Slot[] }
  | RepeatStep;

export interface RepeatStep {
  readonly op: 'rep';
  readonly from: Slot;
  readonly least: number;
  readonly most: number;
  readonly first: Branch;
  /** With the separator in front; the same as `first` if there is none. */
  readonly later: Branch;
  /** Where each round starts, and at last where the repetition ended. */
  readonly rest: Slot;
  readonly results: readonly Slot[];
}

export interface Shape {
  /** The rules may stop before the input ends. */
  readonly prefix: boolean;
  /** The input is this many items, in slots 0, 1, …; without it, slot 0 holds the input as a list. */
  readonly arity?: number;
  /** A segment at the end of a prefix takes all it can first. */
  readonly longestFirst: boolean;
  /** Count the items of every segment, even of one that takes the rest of a list. */
  readonly counted?: boolean;
  readonly typeOf: (call: Call, rule: Rule) => TokenType | undefined;
}

export interface Path extends Context {
  readonly steps: readonly Step[];
  /** In a prefix, what is left of the input. */
  readonly rest?: Slot;
  /** The slot that counts the items of each segment, by its item in the DEC. */
  readonly counts: ReadonlyMap<Item, Slot>;
}

const SINGLE: readonly string[] = ['literal', 'variable', 'list', 'value'];

/** Undefined if the rule cannot match an input of this shape. */
export function pathOf(rule: Rule, shape: Shape): Path | undefined {
  return new Lowering(rule, shape).path();
}

class Lowering {
  private steps: Step[] = [];
  private bindings: Map<Sym, Binding> = new Map();
  private readonly counts: Map<Item, Slot> = new Map();
  private slots: number;

  constructor(
    private readonly rule: Rule,
    private readonly shape: Shape,
  ) {
    this.slots = shape.arity ?? 1;
  }

  path(): Path | undefined {
    const { dec } = this.rule;
    const { arity, prefix } = this.shape;
    let rest: Slot | undefined;
    if (arity === undefined) rest = prefix ? this.sequence(dec, 0, 0, 'open') : void this.whole(dec, 0);
    else if (dec.every((item, i) => this.takesOneArgument(item, dec[i + 1]))) {
      if (dec.filter((item) => SINGLE.includes(item.kind)).length !== arity) return undefined;
      this.arguments(dec);
    } else this.whole(dec, this.add({ op: 'pack', count: arity, rest: this.slots++ }).rest);
    return { rule: this.rule, steps: this.steps, bindings: this.bindings, rest, counts: this.counts };
  }

  private takesOneArgument(item: Item, following: Item | undefined): boolean {
    if (item.kind === 'call') return this.typeOf(item) !== undefined && SINGLE.includes(following?.kind ?? '');
    return item.kind === 'condition' || SINGLE.includes(item.kind);
  }

  private arguments(items: readonly Item[]): void {
    let argument = 0;
    let slot = 0;
    for (const item of items) {
      if (item.kind === 'condition') this.add({ op: 'test', expression: item.expression, ...this.context() });
      else if (item.kind === 'call') slot = this.typed(item, slot);
      else {
        this.single(item, slot);
        slot = ++argument;
      }
    }
  }

  /** Matches all of the list at `from`. */
  private whole(items: readonly Item[], from: Slot): void {
    const last = items.findLastIndex((item) => item.kind !== 'condition');
    const final = items[last];
    if (final?.kind !== 'segment' || this.shape.counted) {
      this.add({ op: 'end', from: this.sequence(items.slice(0, last + 1), from, from) });
    } else {
      const rest = this.sequence(items.slice(0, last), from, from);
      if (this.bindings.has(final.name)) this.add({ op: 'end', from: this.sequence([final], rest, from) });
      else this.bindings.set(final.name, { kind: 'list', slot: this.add({ op: 'tail', from: rest }).from });
    }
    this.sequence(items.slice(last + 1), from, from);
  }

  /** `start` is where the enclosing list starts, as far back as BEHIND can see. Returns the position reached. */
  private sequence(items: readonly Item[], from: Slot, start: Slot, ending?: 'open'): Slot {
    let position = from;
    for (let i = 0; i < items.length; i++) {
      const item = items[i];
      if (SINGLE.includes(item.kind) || (item.kind === 'call' && this.typeOf(item) !== undefined)) {
        const next = this.add({ op: 'next', from: position, item: this.slots++, rest: this.slots++ });
        const slot = item.kind === 'call' ? this.typed(item, next.item) : next.item;
        if (item.kind === 'call' && !SINGLE.includes(items[i + 1]?.kind ?? '')) continue;
        this.single(item.kind === 'call' ? items[++i] : item, slot);
        position = next.rest;
      } else if (item.kind === 'segment') {
        const trailing = ending === 'open' && this.areFresh(items.slice(i + 1));
        position = this.segment(item, item.name, position, trailing && this.shape.longestFirst);
      } else position = this.compound(item, position, start);
    }
    return position;
  }

  private single(item: Item, slot: Slot): void {
    if (item.kind === 'literal') this.add({ op: 'literal', from: slot, value: item.value });
    else if (item.kind === 'list' && item.record)
      this.whole(item.items, this.add({ op: 'type', from: slot, type: 'RECORD', item: this.slots++ }).item);
    else if (item.kind === 'list') this.whole(item.items, slot);
    else if (item.kind === 'value')
      this.add({ op: 'equals', from: slot, expression: item.expression, ...this.context() });
    else if (item.kind === 'variable') {
      const other = this.bindings.get(item.name);
      if (other === undefined) this.bindings.set(item.name, { kind: 'item', slot });
      else this.add({ op: 'same', from: slot, other });
    }
  }

  private segment(item: Item, name: Sym, from: Slot, longest: boolean): Slot {
    const other = this.bindings.get(name);
    const [count, rest] = [this.slots++, this.slots++];
    this.counts.set(item, count);
    if (other !== undefined) return this.add({ op: 'again', from, other, count, rest }).rest;
    this.bindings.set(name, { kind: 'span', slot: from, count });
    return this.add({ op: 'scan', from, count, rest, longest }).rest;
  }

  private compound(item: Item, from: Slot, start: Slot): Slot {
    switch (item.kind) {
      case 'call':
        return this.add({ op: 'replace', from, call: item, rest: this.slots++, ...this.context() }).rest;
      case 'condition':
        this.add({ op: 'test', expression: item.expression, ...this.context() });
        return from;
      case 'and': {
        const end = this.sequence(item.branches[0] ?? [], from, start);
        for (const items of item.branches.slice(1))
          this.add({ op: 'meet', from: this.sequence(items, from, start), other: end });
        return end;
      }
      case 'not':
        this.add({ op: 'not', steps: this.apart(() => this.sequence(item.items, from, start)).steps, results: [] });
        return from;
      case 'ahead':
        this.once(() => this.sequence(item.items, from, start));
        return from;
      case 'behind':
        this.once(() => {
          const { rest } = this.add({
            op: 'scan',
            from: start,
            count: this.slots++,
            rest: this.slots++,
            longest: false,
          });
          return this.add({ op: 'meet', from: this.sequence(item.items, rest, start), other: from }).from;
        });
        return from;
      case 'alt':
        return this.alternatives(item.branches, from, start);
      default:
        return this.repetition(item as Repetition, from, start);
    }
  }

  private once(lower: () => Slot): void {
    const first = this.slots;
    const { steps, fresh } = this.apart(lower);
    for (const [name, binding] of fresh) this.bindings.set(name, binding);
    const results = new Set([...fresh.values()].flatMap(slotsOf).filter((slot) => slot >= first));
    this.add({ op: 'once', steps, results: [...results] });
  }

  private alternatives(branches: readonly (readonly Item[])[], from: Slot, start: Slot): Slot {
    const lowered = branches.map((items) => this.apart(() => this.sequence(items, from, start)));
    const variables = new Map(lowered.flatMap(({ fresh }) => [...fresh]));
    const results = [...variables].map(([name, { kind }]) => this.bind(name, kind === 'item' ? 'item' : 'list'));
    const exported = lowered.map((branch) => exporting(branch, variables));
    return this.add({ op: 'alt', branches: exported, rest: this.slots++, results }).rest;
  }

  private repetition({ least, most, items, separator }: Repetition, from: Slot, start: Slot): Slot {
    const rest = this.slots++;
    const first = this.apart(() => this.sequence(items, rest, start));
    const later =
      separator.length === 0 ? first : this.apart(() => this.sequence([...separator, ...items], rest, start));
    const results = [...later.fresh.keys()].map((name) => this.bind(name, 'reversed'));
    const opening = exporting(first, later.fresh);
    const following = later === first ? opening : exporting(later, later.fresh);
    return this.add({ op: 'rep', from, least, most, first: opening, later: following, rest, results }).rest;
  }

  /** Lowers part of a pattern into steps of its own, keeping the variables that it binds to itself. */
  private apart(lower: () => Slot): Apart {
    const { steps, bindings } = this;
    this.steps = [];
    this.bindings = new Map(bindings);
    const end = lower();
    const part = { steps: this.steps, end, fresh: new Map([...this.bindings].filter(([name]) => !bindings.has(name))) };
    this.steps = steps;
    this.bindings = bindings;
    return part;
  }

  /** Whether these are only side-conditions, and variables that each occur for the first time. */
  private areFresh(items: readonly Item[]): boolean {
    const others = items.filter(({ kind }) => kind !== 'condition');
    const names = others.flatMap((item) =>
      'name' in item && item.kind !== 'call' && !this.bindings.has(item.name) ? item.name : [],
    );
    return new Set(names).size === others.length;
  }

  private bind(name: Sym, kind: 'item' | 'list' | 'reversed'): Slot {
    this.bindings.set(name, { kind, slot: this.slots });
    return this.slots++;
  }

  private typed(call: Call, from: Slot): Slot {
    return this.add({ op: 'type', from, type: this.typeOf(call) as TokenType, item: this.slots++ }).item;
  }

  private typeOf(call: Call): TokenType | undefined {
    return call.args.length === 0 ? this.shape.typeOf(call, this.rule) : undefined;
  }

  private context(): Context {
    return { rule: this.rule, bindings: new Map(this.bindings) };
  }

  private add<S extends Step>(step: S): S {
    this.steps.push(step);
    return step;
  }
}

interface Apart {
  readonly steps: readonly Step[];
  readonly end: Slot;
  readonly fresh: Bindings;
}

function exporting({ steps, end, fresh }: Apart, variables: Bindings): Branch {
  return { steps, end, exports: [...variables.keys()].map((name) => fresh.get(name)) };
}

export function slotsOf(binding: Binding): Slot[] {
  return binding.kind === 'span' ? [binding.slot, binding.count] : [binding.slot];
}

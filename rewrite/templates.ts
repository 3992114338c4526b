// A REC as a LISP expression, for the object machine. Names that start with "_" always mean the
// built-in function, so a program's own CONS or APPEND changes nothing here.

import { form, formOf, list, listOf, quoted } from '../sexpr/list.js';
import { NIL, Pair, type Position, Sym, sym, T, type Value } from '../sexpr/value.js';
import type { Analysis } from './analysis.js';
import { allItems, type Call, type Expression, type Item, type Rule, type StreamCall } from './rule.js';
import type { Binding, Bindings, Slot } from './steps.js';
import { type Mode, type Part, Table } from './table.js';

/** How a table is called on the machine. `remembered` is a prefix call that keeps its matches. */
export interface Entry {
  readonly name: Sym;
  readonly builtInOnly: boolean;
  readonly part: Part;
  readonly mode: Exclude<Mode, 'first'> | 'remembered';
  /** The input comes as this many arguments, none of them a stream; without it, as one list. */
  readonly arity?: number;
}

/** Gives the name of the function that an entry is compiled to when it is first called. */
export type NameEntry = (entry: Entry) => Sym;

/** Entries that take their input as arguments are made for up to this many. */
export const MOST_ARGUMENTS = 8;

/** Built-in functions whose value is never a stream. */
const NEVER_A_STREAM: ReadonlySet<string> = new Set(
  `PLUS DIFFERENCE TIMES QUOTIENT REMAINDER POWER MINUS ADD1 SUB1 ABS MAX MIN CONS LIST APPEND REVERSE LENGTH
   NOT NULL ATOM EQ NEQ EQUAL NEQUAL LESSP GREATERP LEQUAL GEQUAL NUMBERP ZEROP MEMBER MEMQ CHOICE ERROR QUOTE`.split(
    /\s+/,
  ),
);

export function slotName(slot: Slot): Sym {
  return sym(`_${slot}`);
}

/** A variable's value; a segment's is the list of its items. */
export function bound(binding: Binding): Value {
  const slot = slotName(binding.slot);
  if (binding.kind === 'span') return form('_PREPEND_SPAN', slot, slotName(binding.count), NIL);
  return binding.kind === 'reversed' ? form('_REVERSE', slot) : slot;
}

/** `body` with each name bound privately to its value, whatever the program has declared public. */
export function letting(names: readonly Sym[], values: readonly Value[], body: Value): Value {
  if (names.length === 0) return body;
  const parameters = names.map((name) => (name.name.startsWith('_') ? name : form('PRIVATE', name)));
  return listOf([form('LAMBDA', listOf(parameters), body), ...values]);
}

/** In LISP a list that starts with DE, DF or DM is a definition, but a program may have functions of those names. */
export function startsDefinition(name: Sym): boolean {
  return /^D[EFM]$/.test(name.name);
}

function calling(name: Sym, args: readonly Value[]): Value {
  return listOf(startsDefinition(name) ? [sym('_CALL'), name, ...args] : [name, ...args]);
}

export function constant(value: Value): Value {
  return value instanceof Sym && value !== NIL && value !== T ? quoted(value) : value;
}

/** Where a template's variables come from: a match, or (without `rule`) the program around it. */
export interface Surroundings {
  readonly rule?: Rule;
  readonly bindings: Bindings;
}

export class Templates {
  private readonly singleValued: Map<Table, boolean> = new Map();
  private existentials: Map<Sym, Sym> = new Map();

  constructor(
    private readonly analysis: Analysis,
    private readonly nameEntry: NameEntry,
  ) {}

  /** The stream of the items: one item as itself. */
  stream(items: readonly Item[], scope: Surroundings): Value {
    return this.withExistentials(items, scope, () =>
      items.length === 1 && items[0].kind !== 'segment'
        ? this.value(items[0], scope)
        : form('_LIST_STREAM', this.listed(items, NIL, scope)),
    );
  }

  /** The list of the items in front of `tail`. */
  list(items: readonly Item[], tail: Value, scope: Surroundings): Value {
    return this.withExistentials(items, scope, () => this.listed(items, tail, scope));
  }

  expression({ form, variables }: Expression, { bindings }: Surroundings): Value {
    const known = variables.filter((name) => bindings.has(name));
    return letting(
      known,
      known.map((name) => bound(bindings.get(name) as Binding)),
      form,
    );
  }

  entry(name: Sym, rule: Rule | undefined, mode: Entry['mode'], arity?: number, part: Part = 'whole'): Sym {
    return this.nameEntry({ name, builtInOnly: this.analysis.isFixed(name, rule), part, mode, arity });
  }

  private withExistentials(items: readonly Item[], scope: Surroundings, generate: () => Value): Value {
    const names = allItems(items).flatMap((item) =>
      item.kind === 'variable' || item.kind === 'marked' ? [item.name] : [],
    );
    const fresh = scope.rule ? [...new Set(names)].filter((name) => !scope.bindings.has(name)) : [];
    this.existentials = new Map(fresh.map((name) => [name, new Sym(`_${name.name}`)]));
    return letting(
      [...this.existentials.values()],
      fresh.map(() => form('_EXISTENTIAL')),
      generate(),
    );
  }

  private listed(items: readonly Item[], tail: Value, scope: Surroundings): Value {
    let result = tail;
    let singles: Value[] = [];
    const flush = (): void => {
      if (singles.length === 0) return;
      if (result === NIL) result = formOf('_LIST', singles.reverse());
      else result = formOf(singles.length === 1 ? '_CONS' : '_CONS_ALL', [...singles.reverse(), result]);
      singles = [];
    };
    for (const item of items.toReversed()) {
      if (this.isSingle(item, scope.rule)) singles.push(this.value(item, scope));
      else {
        flush();
        result =
          item.kind === 'segment'
            ? this.segment(item.name, result, scope)
            : form('_SPLICE', this.value(item, scope), result);
      }
    }
    flush();
    return result;
  }

  private segment(name: Sym, tail: Value, { rule, bindings }: Surroundings): Value {
    const binding = bindings.get(name);
    if (binding === undefined) return rule ? tail : form('_PREPEND', name, tail);
    const slot = slotName(binding.slot);
    if (binding.kind === 'span') return form('_PREPEND_SPAN', slot, slotName(binding.count), tail);
    if (binding.kind === 'reversed') return form('_PREPEND_REVERSED', slot, tail);
    return binding.kind === 'list' && tail === NIL ? slot : form('_PREPEND', slot, tail);
  }

  private value(item: Item, scope: Surroundings): Value {
    switch (item.kind) {
      case 'literal':
        return constant(item.value);
      case 'list':
        return this.listed(item.items, NIL, scope);
      case 'value':
        return this.expression(item.expression, scope);
      case 'call':
      case 'stream':
        return placed(this.call(item, scope), item.at);
      default: {
        const { name } = item as { name: Sym };
        const binding = scope.bindings.get(name);
        const value = binding ? bound(binding) : (this.existentials.get(name) ?? name);
        return item.kind === 'marked' ? form('_MARK', quoted(item.table), value) : value;
      }
    }
  }

  private call(call: Call | StreamCall, scope: Surroundings): Value {
    const { name, args } = call;
    const { rule } = scope;
    const callee = this.analysis.calleeOf(name, rule);
    const counted = args.length <= MOST_ARGUMENTS && args.every((item) => item.kind !== 'segment');
    const single = counted && args.every((item) => this.isSingle(item, rule));
    const values = (): Value[] => args.map((item) => this.value(item, scope));
    if (call.kind === 'stream' || callee instanceof Table) {
      const mode = call.kind === 'stream' ? 'stream' : 'committed';
      const part = call.kind === 'stream' && call.inverse ? 'inverse' : 'whole';
      if (single) return listOf([this.entry(name, rule, mode, args.length, part), ...values()]);
      if (counted && mode === 'committed') return calling(name, values());
      return list(this.entry(name, rule, mode, undefined, part), this.listed(args, NIL, scope));
    }
    if (single) return calling(name, values());
    if (!counted) return form('_APPLY', quoted(name), this.listed(args, NIL, scope));
    const parameters = args.map((_, i) => new Sym(`_A${i + 1}`));
    const doubtful = parameters.filter((_, i) => !this.isSingle(args[i], rule));
    const spliced = form('_APPLY', quoted(name), splicing(parameters));
    return letting(parameters, values(), unlessStreams(doubtful, placed(calling(name, parameters), call.at), spliced));
  }

  /** Whether an item of a REC always gives exactly one item. */
  private isSingle(item: Item, rule: Rule | undefined): boolean {
    if (item.kind === 'variable') return rule !== undefined;
    if (item.kind === 'value') {
      const { form } = item.expression;
      return form instanceof Pair ? this.neverStreams(form.car) : !(form instanceof Sym);
    }
    if (item.kind !== 'call' && item.kind !== 'stream') return item.kind !== 'segment';
    if (rule === undefined || (item.kind === 'stream' && item.inverse)) return false;
    const callee = this.analysis.calleeOf(item.name, rule);
    if (!(callee instanceof Table)) return this.neverStreams(item.name);
    if (!this.singleValued.has(callee)) {
      const assumed = [...this.singleValued.keys()];
      this.singleValued.set(callee, true);
      const rules = callee.builtIn ? [] : this.analysis.rulesOf(callee.whole);
      if (callee.builtIn || !rules.every((inner) => inner.rec.length === 1 && this.isSingle(inner.rec[0], inner))) {
        // What was concluded from assuming the opposite no longer holds.
        for (const table of this.singleValued.keys()) if (!assumed.includes(table)) this.singleValued.delete(table);
        this.singleValued.set(callee, false);
      }
    }
    return this.singleValued.get(callee) as boolean;
  }

  private neverStreams(name: Value): boolean {
    return name instanceof Sym && NEVER_A_STREAM.has(name.name) && this.isBuiltIn(name);
  }

  private isBuiltIn(name: Sym): boolean {
    return !(this.analysis.calleeOf(name, undefined) instanceof Table || this.analysis.registry.program.defines(name));
  }
}

/** The list of these values, with the items of any stream in its place. */
export function splicing(values: readonly Value[]): Value {
  return values.reduceRight((rest: Value, value) => form('_SPLICE', value, rest), NIL);
}

export function unlessStreams(values: readonly Value[], plain: Value, otherwise: Value): Value {
  if (values.length === 0) return plain;
  const anyStream = formOf(
    'OR',
    values.map((value) => form('_STREAMP', value)),
  );
  return form('COND', list(anyStream, otherwise), list(T, plain));
}

export function placed(value: Value, at: Position): Value {
  if (value instanceof Pair && value.at === 0) value.at = at;
  return value;
}

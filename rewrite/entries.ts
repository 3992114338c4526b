// The LISP for each way of calling a table on the machine, and for patterns and templates that stand
// in expressions. A prefix entry returns its output in front of the rest of the input, and leaves that
// rest for (_LEFT_OVER).

import { Fault } from '../sexpr/fault.js';
import { form, formOf, list, listOf, quoted } from '../sexpr/list.js';
import { NIL, type Position, Sym, sym, T, type Value } from '../sexpr/value.js';
import type { Analysis, Circle } from './analysis.js';
import { allItems, Decoder, decodeRule } from './rule.js';
import type { Path } from './steps.js';
import { type Part, Table, type View } from './table.js';
import {
  bound,
  type Entry,
  letting,
  type NameEntry,
  slotName,
  splicing,
  Templates,
  unlessStreams,
} from './templates.js';
import { FAIL, LispMatcher, set, when } from './to-lisp.js';

const INPUT: Sym = slotName(0);

/** Lets a tool add code of its own to the entries of the program's tables. */
export interface Probe {
  /** `body` is all that one call of the table does. */
  entered(entry: Entry, input: Value, body: Value): Value;
  /** `result` is the REC of the rule that has matched. */
  fired(table: Table, path: Path, result: Value): Value;
}

export class Entries {
  private readonly templates: Templates;

  constructor(
    private readonly analysis: Analysis,
    private readonly nameEntry: NameEntry,
    private readonly probes: readonly Probe[] = [],
  ) {
    this.templates = new Templates(analysis, nameEntry);
  }

  /** `key` is a small number that no other entry has. */
  lambda(entry: Entry, key: number): Value {
    const { name, arity, mode } = entry;
    const parameters = Array.from({ length: arity ?? 1 }, (_, slot) => slotName(slot));
    const input = arity === undefined ? INPUT : formOf('_LIST', parameters);
    this.analysis.consulted.add(name);
    const callee = this.analysis.registry.resolve(name, entry.builtInOnly);
    const lambda = (body: Value): Value => form('LAMBDA', listOf(parameters), body);
    if (!(callee instanceof Table)) return lambda(this.byFunction(entry, input));
    const view = callee.view(entry.part);
    if (mode === 'remembered') return lambda(this.remembered(entry, view, key));
    if (callee.builtIn) return lambda(form('_COMPILER_TABLE', quoted(name), quoted(sym(mode.toUpperCase())), input));
    const circle = this.analysis.circleFor(view);
    const probes = ['whole', 'operand', 'inverse'].includes(entry.part) ? this.probes : [];
    const probed = (body: Value): Value => probes.reduce((code, probe) => probe.entered(entry, input, code), body);
    if (circle === undefined) return lambda(probed(this.matcher(entry, view, parameters, input)));
    if (mode === 'prefix') return lambda(probed(this.leftRecursion(circle, entry.part)));
    const all = form('_ALL_CONSUMED', list(this.nameEntry({ ...entry, mode: 'prefix', arity: undefined }), input));
    if (mode === 'stream') return lambda(all);
    const output = sym('_OUTPUT');
    return lambda(
      letting(
        [output],
        [NIL],
        form('COND', list(form('_SUCCEEDS', set(output, all)), output), list(T, noRule(name, input))),
      ),
    );
  }

  /** What `F(a, b)` links to: it splices any stream among the arguments. Without `arity`, what APPLY calls. */
  asFunction(name: Sym, arity?: number): Value {
    this.analysis.consulted.add(name);
    const entry: Entry = { name, builtInOnly: false, part: 'whole', mode: 'committed' };
    const general = this.nameEntry(entry);
    if (arity === undefined)
      return form('LAMBDA', list(form('REST', INPUT)), list(general, form('_SPLICE_ALL', INPUT)));
    const parameters = Array.from({ length: arity }, (_, slot) => slotName(slot));
    const direct = listOf([this.nameEntry({ ...entry, arity }), ...parameters]);
    return form('LAMBDA', listOf(parameters), unlessStreams(parameters, direct, list(general, splicing(parameters))));
  }

  /** `{…}` or `{…}@F` in an expression. */
  template(encoded: Value, at: Position): Value {
    return this.templates.stream(new Decoder(at, true).template(list(encoded)), { bindings: new Map() });
  }

  /** `subject MATCHES item`: T or NIL, and on T the pattern's variables are assigned. */
  matches(subject: Value, item: Value, at: Position): Value {
    const maker = { table: 'MATCHES', builtIn: false, at, place: '' };
    const rule = decodeRule(form('RULE', list(item), sym('→'), NIL), maker, 0);
    const result = ({ bindings }: Path): Value => {
      const named = [...bindings].filter(([name]) => !name.name.startsWith('...'));
      return formOf('PROGN', [...named.map(([name, binding]) => set(name, bound(binding))), T]);
    };
    const matcher = new LispMatcher(this.analysis, this.templates, {
      commits: true,
      lazy: false,
      failsAtEnd: false,
      result,
    });
    const statements = matcher.statements(this.analysis.treeOfRule(rule, 1));
    return letting([INPUT], [subject], formOf('PROG', [listOf([...matcher.variables]), ...statements]));
  }

  private matcher({ name, mode, arity, part }: Entry, view: View, parameters: readonly Sym[], input: Value): Value {
    const prefix = mode === 'prefix';
    const rec = (path: Path): Value => {
      if (path.rest === undefined) return this.templates.stream(path.rule.rec, path);
      return form('_LEAVING', this.templates.list(path.rule.rec, slotName(path.rest), path), slotName(path.rest));
    };
    const result = (path: Path): Value =>
      this.probes.reduce((code, probe) => probe.fired(view.table, path, code), rec(path));
    const commits = mode === 'committed';
    const matcher = new LispMatcher(this.analysis, this.templates, {
      commits,
      lazy: prefix,
      failsAtEnd: !commits,
      result,
    });
    const statements = matcher.statements(this.analysis.treeOf(view, prefix, arity));
    const marked = when(form('_STARTS_MARKED', INPUT, quoted(name)), form('RETURN', form('_UNMARK_FIRST', INPUT)));
    const opening = prefix && (part === 'whole' || part === 'seeds') ? [marked] : [];
    const variables = [...matcher.variables].filter((variable) => !parameters.includes(variable));
    return formOf('PROG', [
      listOf(variables),
      ...opening,
      ...statements,
      form('RETURN', commits ? noRule(name, input) : FAIL),
    ]);
  }

  /** Only a table that has replacements of its own can take long enough to be worth remembering. */
  private remembered(entry: Entry, view: View, key: number): Value {
    const call = list(this.nameEntry({ ...entry, mode: 'prefix' }), INPUT);
    const nests = this.analysis
      .rulesOf(view)
      .some((rule) =>
        allItems(rule.dec).some(
          (item) => item.kind === 'call' && this.analysis.calleeOf(item.name, rule) instanceof Table,
        ),
      );
    if (!nests || view.table.builtIn) return call;
    const memo = sym('_MEMO');
    const fresh = form('_REMEMBER', form('_MEMO', key, INPUT), call);
    return letting(
      [memo],
      [form('_RECALL', key, INPUT)],
      form('COND', list(memo, form('_REPLAY', memo)), list(T, fresh)),
    );
  }

  /** Each member's seeds, then its extensions, each under a choice point so that a failure extends less far. */
  private leftRecursion(circle: Circle, called: Part): Value {
    const [output, rest, idle] = [sym('_OUTPUT'), sym('_REST'), sym('_IDLE')];
    const labels = circle.map((table) => new Sym(`_AFTER_${table.name.name}`));
    const call = ({ table, part }: View, input: Sym): Value =>
      set(output, list(this.nameEntry({ name: table.name, builtInOnly: table.builtIn, part, mode: 'prefix' }), input));
    const seeds = circle.map((table, i) => {
      const statements = [call(table.view('seeds'), INPUT), form('GO', labels[i])];
      return i === circle.length - 1 ? formOf('PROGN', statements) : when(form('_TRY'), ...statements);
    });
    const progress = set(idle, form('_IDLE', idle, rest, circle.length));
    const extension = (view: View): Value =>
      when(form('_TRY'), call(view, output), progress, form('GO', labels[circle.indexOf(view.table)]));
    const done = form('RETURN', form('_LEAVING', output, rest));
    const growth = circle.flatMap((table, i) => {
      const [early, late] = this.analysis.continuations(circle, table, called);
      const ending =
        late.length > 0 ? [when(form('_TRY'), done), ...late.map(extension), FAIL] : [i === 0 ? done : FAIL];
      return [labels[i], set(rest, form('_LEFT_OVER')), ...early.map(extension), ...ending];
    });
    return formOf('PROG', [list(output, rest, idle), set(idle, 0), ...seeds, ...growth]);
  }

  private byFunction({ name, mode, part }: Entry, input: Value): Value {
    if (part === 'inverse') throw new Fault(`${name.name} is not a table, so it has no inverse`);
    if (mode === 'committed' || mode === 'stream') return form('_APPLY', quoted(name), input);
    return form('_TAKE', quoted(name), this.analysis.registry.program.arityOf(name) ?? 0, input);
  }
}

function noRule(name: Sym, input: Value): Value {
  return form('_NO_RULE', quoted(name), input);
}

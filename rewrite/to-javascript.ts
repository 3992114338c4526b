// A tree as JavaScript, for tables that run inside the compiler. Each step opens a block that holds
// what follows it, so failing is just leaving the block. The text has only numbers and names of our
// own in it: everything from a program reaches the code through the arrays K, L, R and X.

import { headOf, itemsOf, listOf, nth } from '../sexpr/list.js';
import { type Maker, NIL, Pair, Sym, type Value } from '../sexpr/value.js';
import type { Analysis, Circle } from './analysis.js';
import { Rank } from './order.js';
import { allItems, type Expression, type Item, type Rule } from './rule.js';
import type { Binding, Branch, Context, Path, RepeatStep, Slot, Step } from './steps.js';
import type { Mode, Part, View } from './table.js';
import type { Contest, Key, Node, Switch } from './tree.js';

export interface LinkName {
  readonly name: Sym;
  readonly builtInOnly: boolean;
  readonly part: Part;
}

/** `code` is the body of a function of (H, K, L, R, X) that returns the matcher; H is `support.ts`. */
export interface Script {
  readonly code: string;
  readonly constants: readonly Value[];
  readonly links: readonly LinkName[];
  readonly makers: readonly Maker[];
  readonly expressions: readonly Expression[];
}

/** Up to this many literals are compared in turn; more are looked up. */
const LONGEST_CHAIN = 4;

/** A `watched` matcher takes a fifth argument, W, and tells it what it does: see `Attempt`. */
export function toJavaScript(view: View, mode: Mode, analysis: Analysis, watched: boolean = false): Script {
  return new Generator(view, mode, analysis, watched).script();
}

class Pool<T> {
  readonly items: T[] = [];
  private readonly indexes: Map<unknown, number> = new Map();

  constructor(private readonly name: string) {}

  refer(item: T, key: unknown = item): string {
    if (!this.indexes.has(key)) this.indexes.set(key, this.items.push(item) - 1);
    return `${this.name}[${this.indexes.get(key)}]`;
  }
}

/** The variables of a rule, and the calls of its REC that have been run ahead, as JavaScript names. */
interface Scope extends Context {
  readonly names: Map<Sym | Item, string>;
}

class Generator {
  private readonly constants: Pool<Value> = new Pool('K');
  private readonly links: Pool<LinkName> = new Pool('L');
  private readonly makers: Pool<Maker> = new Pool('R');
  private readonly expressions: Pool<Expression> = new Pool('X');
  private readonly prologue: string[] = [];
  /** Where the item in each slot was written, for the slots on the path being generated. */
  private readonly places: Map<Slot, string> = new Map();
  private temporaries = 0;
  private yields = false;

  constructor(
    private readonly view: View,
    private readonly mode: Mode,
    private readonly analysis: Analysis,
    private readonly watched: boolean,
  ) {}

  script(): Script {
    const circle = this.analysis.circleFor(this.view);
    const body = circle ? this.leftRecursion(circle) : this.matcher();
    const helpers = 'Builder,Match,Marked,NIL,Pair,again,cellAt,chain,equal,isEnd,isList,ofType,unwound';
    return {
      code: `const {${helpers}}=H;${this.prologue.join('')}\nreturn ${body}`,
      constants: this.constants.items,
      links: this.links.items,
      makers: this.makers.items,
      expressions: this.expressions.items,
    };
  }

  private matcher(): string {
    const prefix = this.mode === 'prefix' || this.mode === 'first';
    // MLISP has a rule of its own for what is already translated, so that qualifiers can follow it.
    const { part, table } = this.view;
    const accepts =
      this.mode === 'prefix' &&
      (part === 'whole' || part === 'seeds') &&
      !(table.builtIn && table.name.name === 'MLISP');
    const name = this.constants.refer(this.view.table.name);
    const mark = `const c=cellAt(s0);if(c!==null&&c.car instanceof Marked&&c.car.table===${name})return H.unmarked(c);`;
    const body = `${accepts ? mark : ''}${this.nodes(this.analysis.treeOf(this.view, prefix), true)}return null`;
    const parameters = this.watched ? 'E,s0,at,out,W' : 'E,s0,at,out';
    return this.yields ? `(${parameters})=>chain(function*(){${body}}())` : `(${parameters})=>{${body}}`;
  }

  private leftRecursion(circle: Circle): string {
    const link = ({ table, part }: View): string => this.link(table.name, table.builtIn, part);
    const members = circle.map((table) => {
      const [early, late] = this.analysis.continuations(circle, table, this.view.part);
      const after = [...early, ...late].map((view) => `[${link(view)},${circle.indexOf(view.table)}]`);
      return `{seeds:${link(table.view('seeds'))},after:[${after}],early:${early.length}}`;
    });
    this.prologue.push(`const circle=[${members}];`);
    const matches = `chain(H.grow(E,circle,s0,at,${this.mode === 'committed' || this.mode === 'stream'}))`;
    if (this.mode !== 'committed') return `(E,s0,at)=>${matches}`;
    return `(E,s0,at,out)=>{const m=${matches};return m&&out.addAll(m.list)}`;
  }

  /** `last`: if these nodes fail, nothing else is left to try. */
  private nodes(nodes: readonly Node[], last: boolean): string {
    return nodes.map((node, i) => `{${this.node(node, last && i === nodes.length - 1)}}\n`).join('');
  }

  private node(node: Node, last: boolean): string {
    switch (node.kind) {
      case 'edge':
        return this.step(node.step, (only) => this.nodes(node.children, last && only));
      case 'switch':
        return this.cases(node, last);
      case 'contest':
        return this.contest(node);
      case 'offer':
        return `pool.push([${this.key(node.key, node.entrant)},${[node.entrant, ...node.saved.map((slot) => `s${slot}`)]}]);`;
      default:
        return this.match(node.path, last);
    }
  }

  private cases({ from, literals, others }: Switch, last: boolean): string {
    const arms = [...literals].map(([value, nodes]) => [this.constants.refer(value), this.nodes(nodes, last)]);
    let code = arms.map(([value, body]) => `if(s${from}===${value}){${body}}`).join('else ');
    if (arms.length > LONGEST_CHAIN) {
      const map = `M${this.prologue.length}`;
      this.prologue.push(`const ${map}=new Map([${arms.map(([value], i) => `[${value},${i}]`)}]);`);
      code = `switch(${map}.get(s${from})){${arms.map(([, body], i) => `case ${i}:${body}break;`).join('')}}`;
    }
    if (arms.length > 0) code += this.expect(from, listOf([...literals.keys()]));
    return code + others.map((edge) => `{${this.node(edge, last)}}`).join('');
  }

  /** Tells the engine what a syntax error here could say was expected. */
  private expect(slot: Slot, what: Value): string {
    const place = this.places.get(slot);
    if (this.mode !== 'prefix' || place === undefined) return '';
    return `if(${place}>=E.furthest)E.expect(${place},${this.constants.refer(what)});`;
  }

  /** `inner` makes the code that follows the step; its argument says whether that runs once at most. */
  private step(step: Step, inner: (only: boolean) => string): string {
    const when = (condition: string): string => `if(${condition}){${inner(true)}}`;
    const from = 'from' in step ? `s${step.from}` : '';
    switch (step.op) {
      case 'next': {
        const cell = `c${step.item}`;
        const body = this.placing(step.item, `${cell}.at`, () => inner(true));
        return `const ${cell}=cellAt(${from});if(${cell}!==null){const s${step.item}=${cell}.car,s${step.rest}=${cell}.cdr;${body}}`;
      }
      case 'end':
        return when(`isEnd(${from})`);
      case 'tail':
        return when(`isList(${from})`);
      case 'literal':
        return when(`${from}===${this.constants.refer(step.value)}`) + this.expect(step.from, listOf([step.value]));
      case 'type': {
        const body = this.placing(step.item, this.placeOf(step.from), () => when(`s${step.item}!==undefined`));
        const wanted = { IDENTIFIER: 'a name', NUMBER: 'a number', STRING: 'a string', RECORD: 'a record' }[step.type];
        return `const s${step.item}=ofType.${step.type}(${from});${body}${this.expect(step.from, listOf([wanted]))}`;
      }
      case 'same':
        return when(`equal(${from},${bound(step.other)})`);
      case 'meet':
        return when(`${from}===s${step.other}`);
      case 'equals':
        return when(`equal(${from},${this.expression(step.expression, step)})`);
      case 'test':
        return when(`${this.expression(step.expression, step, 'test')}!==NIL`);
      case 'again':
        return `const [s${step.rest},s${step.count}]=again(${bound(step.other)},${from});${when(`s${step.count}>=0`)}`;
      case 'scan': {
        const [rest, count] = [`s${step.rest}`, `s${step.count}`];
        if (step.longest) return `for(const [${rest},${count}] of H.longestFirst(E,${from})){${inner(false)}}`;
        const advance = `H.spend(1);const c=cellAt(${rest});if(c===null)break;${rest}=c.cdr`;
        return `for(let ${rest}=${from},${count}=0;;${count}++){{${inner(false)}}${advance}}`;
      }
      case 'replace': {
        const scope = this.scopeOf(step);
        const input = this.items(step.call.args, from, scope);
        const link = this.callee(step.call.name, step.rule, step.call.isOperand ? 'operand' : 'whole');
        const match = `m${step.rest}`;
        const first = `E.replace(${link},${input},at,${step.call.args.length})`;
        const loop = `for(let ${match}=${first};${match}!==null;${match}=${match}.next())`;
        return `${this.existentials(step.call.args, scope)}${loop}{const s${step.rest}=${match}.list;${this.using(match, inner(false))}}`;
      }
      case 'not':
      case 'once': {
        const slots = step.results.map((slot) => `s${slot}`);
        const search = `()=>{${this.steps(step.steps, () => `return [${slots}];`)}return null}`;
        const found = this.watched ? `W.aside(${search})` : `(${search})()`;
        return step.op === 'not'
          ? when(`${found}===null`)
          : `const f=${found};if(f!==null){const [${slots}]=f;${inner(true)}}`;
      }
      case 'alt': {
        const branches = step.branches.map((branch) => `{${this.branch(branch, bound)}}`).join('');
        return `for(const [${[step.rest, ...step.results].map((slot) => `s${slot}`)}] of function*(){${branches}}()){${inner(false)}}`;
      }
      case 'rep':
        return this.repetition(step, inner(false));
      default:
        throw new TypeError(`the host passes no arguments in slots, so it has no "${step.op}" step`);
    }
  }

  private steps(steps: readonly Step[], then: () => string, index: number = 0): string {
    return index === steps.length ? then() : `{${this.step(steps[index], () => this.steps(steps, then, index + 1))}}`;
  }

  private branch({ steps, end, exports }: Branch, value: (binding: Binding) => string): string {
    return this.steps(
      steps,
      () => `yield [${[`s${end}`, ...exports.map((binding) => (binding ? value(binding) : 'NIL'))]}]`,
    );
  }

  private repetition(step: RepeatStep, inner: string): string {
    const asList = (binding: Binding): string =>
      binding.kind === 'item' ? `new Pair(s${binding.slot},NIL,${this.placeOf(binding.slot)})` : bound(binding);
    const first = this.branch(step.first, asList);
    const body = step.later === step.first ? first : `if(done===0){${first}}else{${this.branch(step.later, asList)}}`;
    const start = this.temporary();
    const rounds = `H.repeat(${start},${step.least},${step.most},${step.results.length},function*(s${step.rest},done){${body}})`;
    return `const ${start}=s${step.from};for(const [${[step.rest, ...step.results].map((slot) => `s${slot}`)}] of ${rounds}){${inner}}`;
  }

  private contest({ search, bestFirst, entrants }: Contest): string {
    const arms = entrants.map(({ saved, finish }, i) => {
      return `case ${i}:{const [,,${saved.map((slot) => `s${slot}`)}]=offer;${this.nodes(finish, false)}}break;`;
    });
    return `const pool=[];${this.nodes([...search, ...bestFirst.flat()], false)}for(const offer of H.ranked(pool))switch(offer[1]){${arms.join('')}}`;
  }

  private key({ ranks, lengths }: Key, entrant: number): string {
    const codes = ranks.map(({ rank, offset, counts, times }) => {
      const position = [offset, ...counts.map((slot) => `s${slot}`)].join('+');
      if (rank === Rank.end) return `-1-(${position})`;
      return times === undefined ? `2*(${position})+${rank - 1}` : `...H.boundRun(${position},s${times})`;
    });
    return `[${[...codes, entrant, ...lengths.map((slot) => `s${slot}`)]}]`;
  }

  private match(path: Path, last: boolean): string {
    const { rule } = path;
    const scope = this.scopeOf(path);
    const maker = this.makers.refer(rule.maker);
    const items = allItems(rule.rec);
    const streams = items.some((item) => item.kind === 'stream');
    const commits = this.mode === 'committed' || this.mode === 'first';
    const rest = path.rest === undefined ? 'NIL' : `s${path.rest}`;
    const fresh = this.existentials(rule.rec, scope);
    const result = (): string => {
      const given = (output: string): string => (this.watched ? `W.gives(${output})` : output);
      const recorded = (output: string): string =>
        this.view.table.builtIn && !rule.maker.builtIn ? `E.fired(E.firing(${maker},at,out),${output})` : output;
      if (this.mode === 'committed') return `return ${given(recorded(this.added('out', rule.rec, scope)))};`;
      const final = commits || (!streams && (last || rule.preemptive));
      this.yields ||= !final;
      const match = `new Match(${this.items(rule.rec, rest, scope)},${rest},${maker})`;
      return `${final ? 'return' : 'yield'} ${given(match)};`;
    };
    let code = streams ? this.runAhead(inOrderOfEvaluation(rule.rec), scope, result) : result();
    if (streams && commits) code += 'throw H.FAILURE;';
    if (!rule.maker.builtIn) code = `try{${code}}catch(e){E.escaped(e,${maker},${commits})}`;
    code = `${fresh}${code}${rule.preemptive && !commits ? 'return null;' : ''}`;
    if (!this.watched) return code;
    const bindings = [...path.bindings].map(([name, binding]) => `[${this.constants.refer(name)},${bound(binding)}]`);
    return `if(W.fires(${maker},[${bindings}],${rest})){${code}}`;
  }

  /** `code` runs for as long as another table's match is part of this one. */
  private using(match: string, code: string): string {
    return this.watched ? `W.used.push(${match});{${code}}W.used.pop();` : code;
  }

  /** A stream call is a loop, so a REC that has one makes all its calls first, in order. */
  private runAhead(calls: readonly Item[], scope: Scope, then: () => string): string {
    const [item, ...others] = calls;
    if (item === undefined) return then();
    const name = this.temporary();
    if (item.kind !== 'stream') {
      const output = `const ${name}=${this.added('new Builder()', [item], scope)}.finish();`;
      scope.names.set(item, name);
      return output + this.runAhead(others, scope, then);
    }
    const link = this.callee(item.name, scope.rule, item.inverse ? 'inverse' : 'whole');
    const first = `E.stream(${link},${this.items(item.args, 'NIL', scope)},at)`;
    scope.names.set(item, `${name}.list`);
    const body = this.using(name, this.runAhead(others, scope, then));
    return `for(let ${name}=${first};${name}!==null;${name}=${name}.next()){${body}}`;
  }

  /** An expression for the list of `items` in front of `tail`. */
  private items(items: readonly Item[], tail: string, scope: Scope, by: string = 'null'): string {
    const final = items.at(-1);
    const binding = final?.kind === 'segment' && tail === 'NIL' ? scope.bindings.get(final.name) : undefined;
    if (binding?.kind === 'list') return this.items(items.slice(0, -1), `s${binding.slot}`, scope, by);
    if (items.length > 16 || !items.every((item) => ['literal', 'variable', 'list', 'marked'].includes(item.kind))) {
      return `${this.added('new Builder()', items, scope)}.finish(${tail},${by})`;
    }
    const cells = items.map((item) => this.single(item, scope));
    return cells.reduceRight((rest, [value, at], i) => `new Pair(${value},${rest},${at},${i === 0 ? by : null})`, tail);
  }

  /** An expression that adds `items` to a builder and gives the builder. */
  private added(builder: string, items: readonly Item[], scope: Scope): string {
    return items.reduce((code, item) => {
      if (scope.names.has(item)) return `${code}.addAll(${scope.names.get(item)})`;
      if (item.kind === 'value') return `${code}.splice(${this.expression(item.expression, scope)},at)`;
      if (item.kind === 'call') {
        return `E.call(${this.callee(item.name, scope.rule)},${code},${this.items(item.args, 'NIL', scope)},at)`;
      }
      if (item.kind !== 'segment') return `${code}.add(${this.single(item, scope)})`;
      const binding = scope.bindings.get(item.name);
      if (binding?.kind === 'span') return `${code}.addAll(s${binding.slot},s${binding.count})`;
      return binding ? `${code}.addAll(${bound(binding)})` : code;
    }, builder);
  }

  /** Expressions for one item and for where it was written. */
  private single(item: Item, scope: Scope): [string, string] {
    if (item.kind === 'literal') return [this.constants.refer(item.value), 'at'];
    if (item.kind === 'list') return [this.items(item.items, 'NIL', scope, this.makers.refer(scope.rule.maker)), 'at'];
    const { name } = item as { name: Sym };
    const binding = scope.bindings.get(name);
    const value = binding ? bound(binding) : (scope.names.get(name) as string);
    const at = binding?.kind === 'item' ? this.placeOf(binding.slot) : 'at';
    return [item.kind === 'marked' ? `new Marked(${this.constants.refer(item.table)},${value})` : value, at];
  }

  private existentials(items: readonly Item[], scope: Scope): string {
    let code = '';
    for (const item of allItems(items)) {
      if (item.kind !== 'variable' && item.kind !== 'marked') continue;
      if (scope.bindings.has(item.name) || scope.names.has(item.name)) continue;
      scope.names.set(item.name, this.temporary());
      code += `const ${scope.names.get(item.name)}=E.fresh();`;
    }
    return code;
  }

  /** A program's expression runs on the object machine. The compiler's own only ask tables and primitives. */
  private expression(expression: Expression, { rule, bindings }: Context, use: 'test' | 'value' = 'value'): string {
    const variable = (name: Sym): string => (bindings.has(name) ? bound(bindings.get(name) as Binding) : 'NIL');
    if (!rule.maker.builtIn) {
      const args = expression.variables.map(variable);
      return `E.${use}(${this.expressions.refer(expression)},[${args}],at,${this.makers.refer(rule.maker)})`;
    }
    const question = (form: Value): string => {
      if (form instanceof Sym && form !== NIL) return variable(form);
      if (!(form instanceof Pair)) return this.constants.refer(form);
      if (headOf(form) === 'QUOTE') return this.constants.refer(nth(form, 1));
      const args = itemsOf(form.cdr).map(question);
      if (headOf(form) === 'NOT') return `(${args[0]}===NIL?H.T:NIL)`;
      return `E.ask(${this.callee(form.car as Sym, rule)},[${args}],at)`;
    };
    return question(expression.form);
  }

  private callee(name: Sym, rule: Rule, part: Part = 'whole'): string {
    return this.link(name, this.analysis.isFixed(name, rule), part);
  }

  private link(name: Sym, builtInOnly: boolean, part: Part): string {
    const key = name.interned ? `${builtInOnly} ${part} ${name.name}` : {};
    return this.links.refer({ name, builtInOnly, part }, key);
  }

  private placing(slot: Slot, place: string, generate: () => string): string {
    this.places.set(slot, place);
    const code = generate();
    this.places.delete(slot);
    return code;
  }

  private placeOf(slot: Slot): string {
    return this.places.get(slot) ?? 'at';
  }

  private scopeOf({ rule, bindings }: Context): Scope {
    return { rule, bindings, names: new Map() };
  }

  private temporary(): string {
    return `t${this.temporaries++}`;
  }
}

/** A variable's value; a segment's is the list of its items. */
function bound(binding: Binding): string {
  if (binding.kind === 'span') return `new Builder().addAll(s${binding.slot},s${binding.count}).finish()`;
  return binding.kind === 'reversed' ? `unwound(s${binding.slot})` : `s${binding.slot}`;
}

function inOrderOfEvaluation(items: readonly Item[]): Item[] {
  return items.flatMap((item) => {
    if (item.kind === 'list') return inOrderOfEvaluation(item.items);
    if ('args' in item) return [...inOrderOfEvaluation(item.args), item];
    return item.kind === 'value' ? [item] : [];
  });
}

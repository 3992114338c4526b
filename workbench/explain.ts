// Which rules fired, in each pass of a statement or in one call of a table. An explanation is plain data,
// which is its JSON too; `formatExplanation` draws it as a tree.

import { Link } from '../rewrite/engine.js';
import { Table } from '../rewrite/table.js';
import type { SessionOn } from '../runtime/session.js';
import type { System } from '../runtime/system.js';
import { Fault, Lisp70Error } from '../sexpr/fault.js';
import { Builder, formOf, itemsOf, list } from '../sexpr/list.js';
import { NIL, Pair, type Position, Sym, sym } from '../sexpr/value.js';
import { Derivations, type Firing } from './derivation.js';
import { decText, placeOfRule, ruleText } from './notation.js';
import { asText, PLAIN, type Style } from './style.js';

export const PASSES = ['mlisp', 'compile', 'improve', 'ml', 'peephole', 'lap'] as const;

export interface Step {
  readonly table: string;
  /** `file:line`. */
  readonly place: string;
  readonly builtIn: boolean;
  readonly rule: string;
  readonly input: string;
  readonly bindings: readonly { readonly name: string; readonly value: string }[];
  /** Absent if the rule's REC ended in an error. */
  readonly output?: string;
  /** The next rule whose DEC fits the same input. */
  readonly outranked?: {
    readonly place: string;
    readonly dec: string;
    readonly why: string;
    readonly conditional: boolean;
  };
  readonly steps: readonly Step[];
}

export interface Explanation {
  readonly file: string;
  readonly line: number;
  /** The source line on which the statement or the call starts. */
  readonly text: string;
  readonly passes: readonly { readonly pass: string; readonly steps: readonly Step[] }[];
}

export interface Explained {
  readonly explanations: Explanation[];
  /** What stopped the work; the last explanation then leads up to it. */
  readonly error?: Lisp70Error;
}

/** The compiler's outermost tables, by the pass that calls them. A program's own is its parser, under LANGUAGE. */
const PASS_OF: Readonly<Record<string, (typeof PASSES)[number]>> = {
  TOP_LEVEL: 'mlisp',
  FUNCTION_CODE: 'compile',
  ML: 'ml',
  OPEN: 'ml',
  BRANCH: 'ml',
  PEEPHOLE: 'peephole',
  LAP: 'lap',
};

/** Compiles a program, carrying out its definitions only, and explains each statement. */
export function explainStatements(session: SessionOn, text: string, name: string = '<input>'): Explained {
  const { system } = session;
  const derivations = new Derivations(system.toolchain.engine);
  const explanations: Explanation[] = [];
  const finish = (at: Position): void => {
    const passes = new Map<string, Step[]>();
    for (const firing of derivations.roots.splice(0)) {
      const { table, builtIn } = firing.rule.maker;
      const pass = PASS_OF[table] ?? (builtIn ? 'improve' : 'mlisp');
      passes.set(pass, passes.get(pass) ?? []);
      passes.get(pass)?.push(stepOf(system, firing));
    }
    const inOrder = PASSES.flatMap((pass) => (passes.has(pass) ? [{ pass, steps: passes.get(pass) as Step[] }] : []));
    explanations.push({ ...heading(system, at), passes: inOrder });
  };
  const error = caught(() => derivations.during(() => session.compile(text, name, ({ at }) => finish(at))));
  if (error !== undefined && derivations.roots.length > 0) {
    finish(0);
    const { file = name, line = 0, text: shown = '' } = error.diagnostic.place ?? {};
    explanations.push({ ...(explanations.pop() as Explanation), file, line, text: shown.trim() });
  }
  return { explanations, error };
}

/** `text` is `F(a, b)`. The arguments are evaluated, and the table is then run where it can be watched. */
export function explainCall(session: SessionOn, text: string, name: string = '<call>'): Explained {
  const { system } = session;
  const { engine, parser } = system.toolchain;
  const derivations = new Derivations(engine);
  const source = system.sources.add(name, text);
  const call = (): void => {
    const [{ form, at } = { form: NIL, at: source.start }, second] = parser.statements(source, 'mlisp');
    const table = form instanceof Pair && form.car instanceof Sym && system.registry.resolve(form.car, false);
    if (!(table instanceof Table) || second !== undefined)
      throw new Fault('expected one call of a table, such as F(A, B)', second?.at ?? at);
    const body = list(formOf('_LIST', itemsOf((form as Pair).cdr)));
    const code = system.load({ name: sym('the call'), parameters: NIL, body, at, role: 'statement' });
    const input = new Builder();
    for (const value of itemsOf(system.names.callWith(at, () => code.entry, []))) input.splice(value, at);
    system.heap.pin(code.cell, false);
    const link = new Link(table.name, false);
    const fire = (): Builder =>
      engine.guarded(at, () => engine.call(link, new Builder(), input.finish(), at), Number.POSITIVE_INFINITY);
    derivations.during(() => system.registry.scoped(fire));
  };
  const error = caught(() => session.guarded(call));
  const steps = derivations.roots.map((firing) => stepOf(system, firing));
  const passes = [{ pass: 'call', steps }];
  return { explanations: steps.length === 0 ? [] : [{ ...heading(system, source.start), passes }], error };
}

export interface Layout {
  readonly style?: Style;
  /** Also show the compiler's rules that only hand on what they were given. */
  readonly all?: boolean;
  /** How many levels of the tree to show. */
  readonly depth?: number;
}

const WIDEST = 110;

export function formatExplanation({ file, line, text, passes }: Explanation, layout: Layout = {}): string {
  const { style = PLAIN, all = false, depth = Number.POSITIVE_INFINITY } = layout;
  const lines = [style.strong(`${file}:${line}: ${text}`)];
  const shown = (steps: readonly Step[]): readonly Step[] =>
    all ? steps : steps.flatMap((step) => (isTrivial(step) ? shown(step.steps) : [step]));
  const draw = (steps: readonly Step[], margin: string, level: number): void => {
    for (const [i, step] of steps.entries()) {
      const [corner, side] = i === steps.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
      const inner = shown(step.steps);
      const children = level < depth ? inner : [];
      const place = step.builtIn ? style.faint(step.place) : style.note(step.place);
      lines.push(`${style.faint(margin + corner)}${style.accent(step.table)} ${place}  ${cut(step.rule)}`);
      const rail = style.faint(`${margin}${side}${children.length > 0 ? '│ ' : '  '}`);
      for (const [label, detail] of details(step)) lines.push(`${rail}${style.faint(label)} ${detail}`);
      if (children.length < inner.length) lines.push(`${rail}${style.faint('…')}`);
      draw(children, margin + side, level + 1);
    }
  };
  for (const { pass, steps } of passes) {
    lines.push(style.strong(pass === 'call' ? 'the call' : `pass ${pass.toUpperCase()}`));
    draw(shown(steps), '', 1);
  }
  return asText(lines);
}

function details({ bindings, output, outranked }: Step): [string, string][] {
  const rows: [string, string][] = [];
  if (bindings.length > 0)
    rows.push(['with ', cut(bindings.map(({ name, value }) => `${name} = ${value}`).join(', '))]);
  rows.push(['gives', output === undefined ? 'an error' : cut(output || 'nothing')]);
  if (outranked === undefined) return rows;
  const { place, dec, why, conditional } = outranked;
  const untested = conditional ? ' (side-conditions not tested)' : '';
  return [...rows, ['beats', `${place}  ${cut(dec || '(an empty DEC)')}${untested}`], ['since', why]];
}

/** One of the compiler's rules that hands on its input, or what one other rule made of it. */
function isTrivial({ table, builtIn, input, output, steps }: Step): boolean {
  if (!builtIn || output === undefined || table === 'COMPILE') return false;
  const made = steps.filter((step) => step.output !== '');
  if (made.length === 1 && made[0].output === output) return true;
  return output === '' ? /^;?$/.test(input) : input.replace(/^\d+ /, '') === output || input === output;
}

function cut(text: string): string {
  return text.length > WIDEST ? `${text.slice(0, WIDEST - 1)}…` : text;
}

function heading({ sources }: System, at: Position): Omit<Explanation, 'passes'> {
  const { file = '', line = 0, text = '' } = sources.place(at) ?? {};
  return { file, line, text: text.trim() };
}

/** Deeper steps are left out, since JSON's readers and writers recur. */
const DEEPEST = 400;

function stepOf(system: System, { rule, input, bindings, output, next, children }: Firing, level: number = 1): Step {
  return {
    table: rule.maker.table,
    place: placeOfRule(system, rule.maker),
    builtIn: rule.maker.builtIn,
    rule: ruleText(rule.encoded),
    input,
    bindings: bindings.map(([name, value]) => ({ name, value })),
    output,
    outranked: next && {
      place: placeOfRule(system, next.rule.maker),
      dec: decText(next.rule.encoded),
      why: next.reason,
      conditional: next.conditional,
    },
    steps: level < DEEPEST ? children.map((child) => stepOf(system, child, level + 1)) : [],
  };
}

function caught(work: () => void): Lisp70Error | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    if (error instanceof Lisp70Error) return error;
    throw error;
  }
}

// Finds a program's mistakes without running it. As in a listing, definitions and extensions are carried out, since
// they decide how the rest is read. After a syntax error the faulty part is blanked, and its statement is read again.

import { isInSExpressions } from '../compiler/lisp-files.js';
import type { Progress, Statement } from '../compiler/parser.js';
import { operandOf, VARIADIC } from '../ml/instructions.js';
import type { Code } from '../pdp10/codegen/generator.js';
import { itemsWithMakers } from '../rewrite/rule.js';
import { type Diagnostic, Fault, locate } from '../sexpr/fault.js';
import { scanLisp } from '../sexpr/lisp-scanner.js';
import { cellAt, headOf, itemsOf, listsIn, nth, symbolsIn } from '../sexpr/list.js';
import type { Source } from '../sexpr/source.js';
import { type Pair, type Position, Sym, sym, type Value } from '../sexpr/value.js';
import { notationOf } from './files.js';
import { wrongCount } from './functions.js';
import { type Loaded, positionIn } from './loader.js';
import { Draft } from './repair.js';
import { Interruption } from './runner.js';
import type { SessionOn } from './session.js';
import type { System } from './system.js';
import { undefinedFunction } from './unknown.js';

/** Checking a file stops after this many errors. */
export const MOST_ERRORS = 100;

/** A name in one of these places is defined, even if its definition has a mistake or is made as the program runs. */
const DEFINED: RegExp = /\b(?:[FL]?EXPR|FUNCTION|MACRO|RULES\s+OF|DE|DF|DM|DEFPROP)\s+([^\s(=;]+)/gi;
/** A statement that uses one of these may define any name that it mentions. */
const DEFINERS: readonly Sym[] = ['DEFINE', 'DEFLIST', 'PUTPROP', '_PUTPROP', 'EVAL', 'SET', 'ADD_RULE'].map(sym);

/** The errors in the files of a program, in order. The session is left with the program's definitions. */
export function check(session: SessionOn, files: readonly { name: string; text: string }[]): Diagnostic[] {
  const { system } = session;
  const checker = new Checker(system);
  system.loader.listeners.push(checker.noteCode);
  system.pipeline.running = false;
  try {
    session.guarded(() => {
      for (const { name, text } of files) checker.read(system.sources.add(name, text, system.dialect));
      checker.checkCalls();
    });
  } finally {
    system.pipeline.running = true;
    system.loader.listeners.splice(system.loader.listeners.indexOf(checker.noteCode), 1);
  }
  return checker.faults.sort((a, b) => a.at - b.at).map((fault) => locate(fault, 'error', system.sources));
}

interface Call {
  readonly name: Sym;
  /** Absent where the number of arguments is not known. */
  readonly count?: number;
  readonly at: Position;
}

class Checker {
  readonly faults: Fault[] = [];
  private readonly calls: Call[] = [];
  /** Names that may be functions, or variables that hold them, by the time that they are called. */
  private readonly excused: Set<Sym> = new Set();
  private readonly definitions: Map<Sym, number> = new Map();
  /** Where the latest syntax error was. */
  private repaired: Position = 0;

  constructor(private readonly system: System) {}

  read(source: Source): void {
    const { pipeline, toolchain, dialect } = this.system;
    const notation = notationOf(source.name);
    const isLisp = isInSExpressions(source, notation, dialect);
    const scan = (text: Source): Value => (isLisp ? scanLisp(text, dialect) : toolchain.parser.scan(text));
    const draft = new Draft(source);
    const progress: Progress = {};
    const limit = this.faults.length + MOST_ERRORS;
    for (const [, written] of source.text.matchAll(DEFINED)) {
      const name = sym(written.toUpperCase());
      this.definitions.set(name, (this.definitions.get(name) ?? 0) + 1);
    }
    const skim = (): void => {
      for (let cell = cellAt(scan(draft.from(source.start))); cell !== null; cell = cellAt(cell.cdr));
    };
    for (let fault = this.caught(skim); fault !== undefined; fault = this.caught(skim)) {
      if (this.faults.push(fault) >= limit) return;
      draft.dropToken(fault.at);
    }
    for (let [start, latest] = [source.start, 0]; this.faults.length < limit; ) {
      const done = latest;
      const fault = this.caught(() => {
        for (const statement of pipeline.statements(draft.from(start), notation, progress)) {
          if (statement.at > done) this.compile(statement);
          latest = Math.max(latest, statement.at);
        }
      });
      if (fault === undefined) return;
      if (fault.at !== this.repaired) this.faults.push(fault);
      this.repaired = fault.at;
      start = isLisp ? draft.nextForm(fault.notes[0]?.at ?? fault.at) : (progress.start ?? start);
      const at = fault.at >= start && this.system.sources.sourceAt(fault.at) === source ? fault.at : start;
      if (!isLisp && !draft.dropStatement(scan(draft.from(start)), at)) return;
    }
  }

  readonly noteCode = (loaded: Loaded, { routine }: Code): void => {
    for (const { name, count, address } of loaded.sites)
      this.calls.push({ name, count, at: positionIn(loaded, address) });
    for (const instruction of routine.code)
      if (headOf(instruction) === 'STORE') this.excused.add(operandOf(instruction)[1] as Sym);
    for (const name of routine.declared) if (this.system.names.isPublic(sym(name))) this.excused.add(sym(name));
  };

  checkCalls(): void {
    const { registry, tables, names, modules } = this.system;
    for (const table of [...registry.own.values(), ...registry.builtIn.values()]) {
      const rules = table.builtIn && !table.extended ? [] : table.rules.filter(({ maker }) => !maker.builtIn);
      for (const [item, maker] of itemsWithMakers(rules)) {
        if ('args' in item) this.calls.push({ name: item.name, at: item.at });
        const fault = 'expression' in item ? this.caught(() => tables.codeOf(item.expression, maker)) : undefined;
        if (fault !== undefined) this.faults.push(fault);
      }
    }
    const reported = new Set<Sym>();
    for (const call of this.calls.sort((a, b) => a.at - b.at)) {
      const { name, at } = call;
      const isTheProgramsOwn =
        name.interned && !name.name.startsWith('_') && at !== 0 && modules.ownerOf(at) !== 'bundled';
      if (!isTheProgramsOwn || reported.has(name) || this.excused.has(name)) continue;
      const isKnown = names.isFunction(name) || names.publics.has(name) || registry.resolve(name, false) !== name;
      const fault = isKnown || this.definitions.has(name) ? this.miscount(call) : undefinedFunction(this.system, name);
      if (fault === undefined) continue;
      this.faults.push(Object.assign(fault, { at }));
      if (!isKnown) reported.add(name);
    }
  }

  /** A function that is defined twice may take either number of arguments, and in the Stanford dialect any may be left out. */
  private miscount({ name, count }: Call): Fault | undefined {
    const { functions, library, dialect } = this.system;
    const own = functions.defined.get(name);
    const times = this.definitions.get(name) ?? 0;
    if (count === undefined || times > (own ? 1 : 0)) return undefined;
    const arities = functions.isOwn(name) ? (own ? [own.arity] : []) : library.family(name).map(({ arity }) => arity);
    const takesFewer = dialect === 'stanford' || own?.takesFewer === true;
    const fits =
      arities.length === 0 || arities.some((n) => n === count || n === VARIADIC || (takesFewer && n > count));
    return fits || library.meaning(name, count) ? undefined : wrongCount(name.name, arities, count);
  }

  /** What is left of a statement that had a syntax error may lack its labels, so only its calls are checked. */
  private compile(statement: Statement): void {
    const { pipeline, computer, functions } = this.system;
    const { form, at } = statement;
    const mentioned = symbolsIn(form);
    if (DEFINERS.some((definer) => mentioned.has(definer))) for (const name of quotedIn(form)) this.excused.add(name);
    this.notePassedFunctions(statement);
    const fault = this.caught(() => [...pipeline.carryOut([statement])]);
    if (fault !== undefined && at > this.repaired) this.faults.push(fault);
    for (const name of functions.claimed.keys()) this.excused.add(name);
    functions.claimed.clear();
    computer.emptyStacks();
  }

  /** `(FUNCTION F)` calls nothing yet, but F must be a function. */
  private notePassedFunctions({ form, at }: Statement): void {
    const takesForms = (part: Pair): boolean => this.system.names.kindOf(part.car as Sym) !== undefined;
    const parts = listsIn(form, (part) => isQuotation(part) || takesForms(part));
    const labels = parts.flatMap((part) => (headOf(part) === 'LABEL' ? nth(part, 1) : []));
    const clauses = parts.flatMap((part) => (headOf(part) === 'SELECTQ' ? itemsOf(part).slice(2, -1) : []));
    for (const part of parts) {
      const name = headOf(part) === 'FUNCTION' && !clauses.includes(part) ? nth(part, 1) : undefined;
      if (name instanceof Sym && !labels.includes(name)) this.calls.push({ name, at: (part.cdr as Pair).at || at });
    }
  }

  private caught(action: () => unknown): Fault | undefined {
    try {
      this.system.toolchain.engine.guarded(0, action, Number.POSITIVE_INFINITY);
      return undefined;
    } catch (error) {
      if (error instanceof Fault && !(error instanceof Interruption)) return error;
      throw error;
    }
  }
}

function isQuotation(part: Pair): boolean {
  return headOf(part) === 'QUOTE';
}

function quotedIn(form: Value): Sym[] {
  return listsIn(form, isQuotation).flatMap((part) => (isQuotation(part) ? [...symbolsIn(nth(part, 1))] : []));
}

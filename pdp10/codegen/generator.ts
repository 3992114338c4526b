// The PDP-10 back end: resolved ML to LAP, and LAP to an assembly. There are two ways from ML to LAP.
// The ML table gives plain stack code. The optimised way runs the stack at compile time and allocates
// registers; it cannot see into a program's own ML rules, so a function in which one applies goes the plain way.

import { checkStack } from '../../ml/check.js';
import type { Routine } from '../../ml/instructions.js';
import { Optimiser } from '../../ml/optimise.js';
import { markTailCalls } from '../../ml/tail-calls.js';
import { type Engine, Link } from '../../rewrite/engine.js';
import { improve } from '../../rewrite/sweep.js';
import { Fault } from '../../sexpr/fault.js';
import { Builder, headOf, itemsOf, listOf, nth, symbolsIn } from '../../sexpr/list.js';
import { BRIEF, show } from '../../sexpr/print.js';
import { type Maker, NIL, Pair, type Position, sym, type Value } from '../../sexpr/value.js';
import { type Assembly, assemble, type Line, lineOf, maySkip, opcodeFor } from '../assembler.js';
import { flowOf } from './flow.js';
import { analyseLiveness } from './liveness.js';
import { codePrimitives, type Target } from './primitives.js';
import { allocateRegisters, type Origin } from './registers.js';
import { checkTranslation } from './rule-check.js';
import { traceStack } from './stack.js';

export type { Origin };

/** A routine at each stage of the back end. */
export interface Code {
  readonly routine: Routine;
  /** Optimised, if the routine went that way. */
  readonly ml: readonly Pair[];
  readonly optimised: boolean;
  readonly beforePeephole: readonly Value[];
  readonly lap: readonly Value[];
  readonly assembly: Assembly;
}

const [ML, OPEN, BRANCH, PEEPHOLE, LAP] = ['ML', 'OPEN', 'BRANCH', 'PEEPHOLE', 'LAP'].map(sym);

export class CodeGenerator {
  private readonly links: Record<'ML' | 'OPEN' | 'BRANCH' | 'PEEPHOLE' | 'ADDED' | 'LAP', Link> = {
    ML: new Link(ML),
    OPEN: new Link(OPEN),
    BRANCH: new Link(BRANCH),
    PEEPHOLE: new Link(PEEPHOLE),
    ADDED: new Link(PEEPHOLE, true, 'added'),
    LAP: new Link(LAP),
  };
  private readonly optimiser: Optimiser;
  routine?: Routine;
  /** A tool that wants to know where LAP instructions came from puts a map here. */
  origins?: Map<Value, Origin>;
  private labelled: readonly Value[] = [];
  /** The program's PEEPHOLE rules that have applied to this routine. */
  private rewriters: Set<Maker> = new Set();
  private counts?: Map<Value, number>;

  constructor(
    private readonly engine: Engine,
    private readonly target: Target,
    /** Applies a block's RULES … ALSO until the registry's scope ends. */
    private readonly extend: (declaration: Value) => void,
  ) {
    this.optimiser = new Optimiser(engine, target);
    for (const [name, primitive] of Object.entries(codePrimitives(target, this)))
      engine.registry.primitives.set(sym(name), primitive);
  }

  generate(routine: Routine, optimising: boolean): Code {
    const outer = this.routine;
    const rewriters = new Set<Maker>();
    this.routine = routine;
    this.rewriters = rewriters;
    try {
      const { ml, lap: beforePeephole } = this.toLap(routine, optimising);
      const lap = this.inRegions(beforePeephole, (run) => this.peephole(run, optimising));
      const lines = this.linesOf(lap, routine.at);
      return {
        routine,
        ml,
        optimised: ml !== routine.code,
        beforePeephole,
        lap,
        assembly: assemble(lines, traceStack(lines)),
      };
    } catch (error) {
      if (error instanceof Fault && error.notes.length === 0) for (const rule of rewriters) error.madeBy(rule);
      throw error;
    } finally {
      this.routine = outer;
    }
  }

  /** Runs LAP through the LAP table. */
  linesOf(lap: readonly Value[], start: Position): Line[] {
    let at = start;
    const lines = this.inRegions<Line>(lap, (run) => {
      const words: Line[] = [];
      for (const item of run) {
        if (item instanceof Pair && item.at !== 0) at = item.at;
        try {
          const out = new Builder();
          const [macro] = this.engine.recording(() =>
            this.engine.call(this.links.LAP, out, new Pair(item, NIL, at), at),
          );
          for (let cell = out.finish(); cell instanceof Pair; cell = cell.cdr)
            words.push(lineOf(cell.car, item, at, macro?.maker));
        } catch (error) {
          throw error instanceof Fault && item instanceof Pair ? error.madeBy(item.by) : error;
        }
      }
      return words;
    });
    return lines.filter((line): line is Line => !(line instanceof Pair));
  }

  uses(label: Value): number {
    if (this.counts === undefined) {
      this.counts = new Map();
      for (const item of this.labelled) {
        if (item instanceof Pair)
          for (const name of symbolsIn(item.cdr)) this.counts.set(name, (this.counts.get(name) ?? 0) + 1);
      }
    }
    return this.counts.get(label) ?? 0;
  }

  private toLap(routine: Routine, optimising: boolean): { ml: readonly Pair[]; lap: Value[] } {
    const resolved = routine.code;
    const hasRegions = resolved.some((instruction) => headOf(instruction) === 'EXTEND');
    const plain = hasRegions || this.isExtended(ML) ? this.stackCode(routine) : undefined;
    if (plain?.extended) return { ml: resolved, lap: plain.lap };
    const depths = checkStack(routine, this.target);
    if (optimising && !hasRegions) {
      const ml = this.optimiser.optimise(routine, depths);
      const steps = flowOf(routine, ml, this.target);
      if (steps !== undefined) return { ml, lap: allocateRegisters(analyseLiveness(steps), this.select, this.origins) };
    }
    return { ml: resolved, lap: (plain ?? this.stackCode(routine)).lap };
  }

  private stackCode(routine: Routine): { lap: Value[]; extended: boolean } {
    let extended = false;
    const lap = this.inRegions(markTailCalls(routine, this.target), (run) => {
      const output: Value[] = [];
      for (let rest = listOf(run); rest instanceof Pair; ) {
        const instruction = rest.car as Pair;
        const match = this.engine.first(this.links.ML, rest, routine.at);
        if (match === null || match.rest === rest) {
          const message = `${show(instruction, BRIEF)} is not an ML instruction, and no rule of ML applies to it`;
          throw new Fault(message, instruction.at).madeBy(instruction.by);
        }
        if (match.list !== match.rest) this.origins?.set((match.list as Pair).car, { instruction });
        if (match.by?.builtIn === false) checkTranslation(rest, match, this.target);
        extended ||= match.by?.builtIn === false;
        for (let cell = match.list; cell instanceof Pair && cell !== match.rest; cell = cell.cdr) output.push(cell.car);
        rest = match.rest;
      }
      return output;
    });
    return { lap, extended };
  }

  private readonly select = (table: 'OPEN' | 'BRANCH', items: Value, source: Pair, out: Value[]): void => {
    const output = this.engine.call(this.links[table], new Builder(), items, source.at).finish();
    for (let cell = output; cell instanceof Pair; cell = cell.cdr) out.push(cell.car);
  };

  /** A program's own rules go first and alone, so that they see the code as it was made; at -O0 no others apply. */
  private peephole(lap: readonly Value[], optimising: boolean): Value[] {
    this.labelled = lap;
    this.counts = undefined;
    let code = listOf(lap);
    if (this.isExtended(PEEPHOLE)) code = improve(this.engine, this.links.ADDED, code, mayStart, this.rewriters);
    return itemsOf(optimising ? improve(this.engine, this.links.PEEPHOLE, code, mayStart) : code);
  }

  /** Translates the runs between EXTEND and RETRACT marks, each under the rules that hold for it, keeping the marks. */
  private inRegions<T = Value>(items: readonly Value[], translate: (run: readonly Value[]) => T[]): (T | Pair)[] {
    const isMark = (item: Value): boolean => headOf(item) === 'EXTEND' || headOf(item) === 'RETRACT';
    if (!items.some(isMark)) return translate(items);
    const { registry } = this.engine;
    return registry.scoped(() => {
      const parts: (T[] | Pair)[] = [];
      let start = 0;
      items.forEach((item, index) => {
        if (!isMark(item)) return;
        parts.push(translate(items.slice(start, index)), item as Pair);
        start = index + 1;
        if (headOf(item) === 'EXTEND') this.extend(nth(item, 1));
        else registry.undoLast();
      });
      return [...parts, translate(items.slice(start))].flat() as (T | Pair)[];
    });
  }

  private isExtended(table: Value): boolean {
    return this.engine.registry.builtIn.get(table as typeof ML)?.extended === true;
  }
}

/** Whether the instruction before may skip, or is a call that looks at what follows it. */
function mayStart(_item: Value, previous: Value | undefined): boolean {
  if (!(previous instanceof Pair)) return true;
  const head = headOf(previous);
  return !(head === 'JSP' || head === '_COMPARE' || head === '_UNBOX' || maySkip(opcodeFor(previous.car) ?? 0));
}

// For each routine that is loaded under the debugger: where its source lines start, and where its variables are.

import { Variable } from '../../ml/instructions.js';
import type { Line } from '../../pdp10/assembler.js';
import { Temporary } from '../../pdp10/codegen/flow.js';
import type { Code, Origin } from '../../pdp10/codegen/generator.js';
import type { Rule } from '../../rewrite/rule.js';
import type { Path } from '../../rewrite/steps.js';
import type { Loaded } from '../../runtime/loader.js';
import type { System } from '../../runtime/system.js';
import { headOf, itemsOf, nth } from '../../sexpr/list.js';
import type { Place } from '../../sexpr/source.js';
import type { Pair, Position, Value } from '../../sexpr/value.js';
import { isInstruction, isLandmark, reentryOf, rulesBehind, writtenAt } from '../code-map.js';
import { peepholeHunks } from '../listings.js';

/** An instruction at which stepping by line may stop. */
export interface Point {
  readonly address: number;
  readonly place: Place;
  /** A rule fires here. */
  readonly fires: boolean;
}

/** A variable is in an accumulator, or in a word of the frame, counting from 1. */
export interface Home {
  readonly variable: Variable;
  readonly register?: number;
  readonly slot?: number;
  /** It is held as a bare machine number. */
  readonly bare?: 'INTEGER' | 'REAL';
}

/** Plain code ends a block or a statement with these, which carry the line on which it began. */
const TIDYING: ReadonlySet<string> = new Set(['DROP', 'UNBIND', 'LEAVE', 'JUMP', 'RESET', 'RESET_UNDER']);

export class DebugInfo {
  readonly points: Point[] = [];
  /** Where a call has arrived and its arguments have their names; undefined for code that only passes calls on. */
  readonly start?: number;
  readonly rules?: readonly Rule[];
  private readonly lines: Map<number, Line> = new Map();
  /** For the instructions at which the work of an ML instruction begins. */
  private readonly origins: Map<Line, Origin> = new Map();

  constructor(
    system: System,
    readonly loaded: Loaded,
    readonly code: Code,
    origins: ReadonlyMap<Value, Origin>,
    /** Where the variables of a table's rules are, by the rule's position. */
    readonly paths: ReadonlyMap<Position, Path>,
  ) {
    this.rules = rulesBehind(system, code);
    const known = new Map(peepholeHunks(code).map(({ left, right }) => [right[0], origins.get(left[0])]));
    const reentry = reentryOf(code)?.offset ?? 0;
    let [pending, entering, previous]: [Origin | undefined, boolean, string] = [undefined, false, ''];
    for (const line of code.assembly.lines) {
      const origin = known.get(line.source);
      known.delete(line.source);
      if (origin !== undefined) [pending, entering] = [origin, headOf(origin.instruction) === 'ENTER'];
      if (line.kind === '') previous = '';
      if (!isInstruction(line)) continue;
      const address = loaded.entry + line.offset;
      this.lines.set(address, line);
      if (pending !== undefined) this.origins.set(line, pending);
      const begins = pending !== undefined && !entering;
      const tidies = !code.optimised && TIDYING.has(headOf(pending?.instruction ?? 0));
      pending = undefined;
      if (this.rules ? isLandmark(line) && writtenAt(line) === 0 : begins && line.offset >= reentry)
        this.start ??= address;
      const place = begins && !tidies ? system.sources.place(writtenAt(line)) : undefined;
      if (place === undefined) continue;
      const key = `${place.file}:${place.line}`;
      if (key !== previous || isLandmark(line)) this.points.push({ address, place, fires: isLandmark(line) });
      previous = key;
    }
  }

  lineAt(address: number): Line | undefined {
    return this.lines.get(address);
  }

  /** Whether the machine is between two ML instructions here, so that other code may safely run. */
  isBoundary(address: number): boolean {
    return this.origins.has(this.lines.get(address) as Line);
  }

  /** Undefined where that is not known. Of two variables with one name, the inner comes later. */
  homesAt(address: number): Home[] | undefined {
    const line = this.lines.get(address);
    if (line === undefined) return undefined;
    if (!this.code.optimised) return this.stacked(line);
    const placement = this.origins.get(line)?.placement;
    const home = (input: unknown, where: Omit<Home, 'variable'>): Home[] => {
      if (!(input instanceof Temporary) || input.variable === undefined) return [];
      const { variable, representation } = input;
      return [{ variable, ...where, bare: representation === 'VALUE' ? undefined : representation }];
    };
    return (
      placement && [
        ...placement.slots.flatMap((input, i) => home(input, { slot: i + 1 })),
        ...placement.registers.flatMap((input, register) => home(input, { register })),
      ]
    );
  }

  /** In plain code a variable is on the stack from its SLOTS to its RELEASE. */
  private stacked(here: Line): Home[] {
    const { lines, slots } = this.code.assembly;
    let variables: Value[] = [];
    for (const { source } of lines.slice(0, lines.indexOf(here))) {
      if (headOf(source) === 'SLOTS') variables.push(...itemsOf((source as Pair).cdr));
      const released = headOf(source) === 'RELEASE' ? variables.indexOf(nth(source, 1)) : -1;
      if (released >= 0) variables = variables.slice(0, released);
    }
    return variables
      .filter((variable): variable is Variable => variable instanceof Variable)
      .map((variable) => ({ variable, slot: slots.get(variable) }))
      .filter(({ slot }) => slot !== undefined && slot <= (here.depth as number));
  }
}

// What the profiler and the debugger know about loaded code. While they are attached, a table's code gets a
// landmark, an instruction that does nothing, where a call of the table starts and where each rule fires.

import type { Line } from '../pdp10/assembler.js';
import type { Code } from '../pdp10/codegen/generator.js';
import type { Probe } from '../rewrite/entries.js';
import type { Rule } from '../rewrite/rule.js';
import type { Path } from '../rewrite/steps.js';
import type { Table } from '../rewrite/table.js';
import { type Entry, placed } from '../rewrite/templates.js';
import type { System } from '../runtime/system.js';
import { form, headOf, nth } from '../sexpr/list.js';
import { Pair, type Position, Sym, sym, type Value } from '../sexpr/value.js';

export class Landmarks implements Probe {
  /** Where each rule's variables are, in the code that was generated last. */
  readonly paths: Map<Position, Path> = new Map();

  constructor(private readonly system: System) {}

  attach(): void {
    this.system.functions.probes.push(this);
    this.recompileTables();
  }

  detach(): void {
    const { probes } = this.system.functions;
    probes.splice(probes.indexOf(this), 1);
    this.recompileTables();
  }

  entered(_entry: Entry, _input: Value, body: Value): Value {
    return form('PROGN', form('_LANDMARK'), body);
  }

  fired(_table: Table, path: Path, result: Value): Value {
    const { at } = path.rule.maker;
    this.paths.set(at, path);
    return form('PROGN', placed(form('_LANDMARK'), at), placed(result, at));
  }

  private recompileTables(): void {
    const { registry } = this.system;
    for (const name of registry.own.keys()) registry.changed(name);
  }
}

export function isInstruction({ kind, depth }: Line): boolean {
  return (kind === 'INSTRUCTION' || kind === 'LINK') && depth !== undefined;
}

/** Optimised code has it in line; plain code calls it. */
export function isLandmark({ source }: Line): boolean {
  const isInLine = headOf(source) === 'JFCL' && nth(source, 1) === 0;
  return isInLine || (headOf(source) === 'CALL' && nth(source, 2) === sym('_LANDMARK'));
}

/** Where the instruction itself was written; 0 for what a table's matcher added. */
export function writtenAt({ source }: Line): Position {
  return source instanceof Pair ? source.at : 0;
}

/** The rules of the table that this code belongs to, if it is a table's. */
export function rulesBehind({ registry }: System, { routine }: Code): readonly Rule[] | undefined {
  const table = registry.own.get(sym(routine.name));
  return table && routine.self === undefined ? registry.rulesOf(table) : undefined;
}

/** The rule that a position is in: the last one that starts before it. */
export function ruleAt(rules: readonly Rule[], at: Position): Rule | undefined {
  let found: Rule | undefined;
  for (const rule of rules) if (rule.maker.at <= at && rule.maker.at > (found?.maker.at ?? 0)) found = rule;
  return found;
}

/** The label at which a function's calls of itself arrive, if it has one. */
export function reentryOf({ assembly }: Code): Line | undefined {
  return assembly.lines.find(({ kind, word }) => kind === '' && word instanceof Sym && word.name === 'AGAIN');
}

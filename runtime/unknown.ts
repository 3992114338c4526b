// The faults for a name that means nothing, each with the nearest name that does, and for a table that has no answer.

import { OPENING_WORDS } from '../compiler/syntax-error.js';
import { closestRules } from '../rewrite/closest.js';
import { describeInput } from '../rewrite/engine.js';
import { Table } from '../rewrite/table.js';
import { Fault } from '../sexpr/fault.js';
import { BRIEF, show } from '../sexpr/print.js';
import { didYouMean } from '../sexpr/spelling.js';
import { type Position, Sym, type Value } from '../sexpr/value.js';
import type { System } from './system.js';

export function undefinedFunction(system: System, { name }: Sym, at: Position = 0): Fault {
  return new Fault(`${name} is an undefined function${didYouMean(name, functionNames(system))}`, at);
}

/** A misspelt keyword is often read as a variable, with the next name as an infix. */
export function unsetVariable(system: System, variable: Value): Fault {
  const name = show(variable, BRIEF);
  const [frame] = system.backtrace.frames();
  const candidates = [...(frame?.code?.declared ?? []), ...system.heap.globals(), ...OPENING_WORDS];
  return new Fault(`the variable ${name} has never been set${didYouMean(name, candidates.filter(isPublicName))}`);
}

/** The end of a message that says that a name is not a table's. */
export function nearestTable({ registry, functions }: System, name: Value): string {
  const tables = [...registry.own.keys(), ...registry.builtIn.keys(), ...functions.defined.keys()];
  const names = tables.map((table) => table.name);
  return name instanceof Sym ? didYouMean(name.name, names) : '';
}

export function noRule({ registry }: System, name: Value, input: Value): Fault {
  const table = name instanceof Sym ? registry.resolve(name, false) : undefined;
  const notes = table instanceof Table ? closestRules(table.rules, input) : [];
  return new Fault(`no rule of ${show(name)} applies to ${describeInput(input)}`, 0, notes);
}

function functionNames({ functions, registry, library }: System): string[] {
  const known = [...functions.defined.keys(), ...registry.own.keys(), ...library.all];
  return [...known.map(({ name }) => name), 'LIST', ...OPENING_WORDS].filter(isPublicName);
}

function isPublicName(name: string): boolean {
  return !name.startsWith('_');
}

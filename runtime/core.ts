// What the build precompiles, so that starting a session compiles nothing: the compiler's tables as
// JavaScript, and the machine's memory with the kernel and the library loaded.

import type { Keywords } from '../compiler/operators.js';
import type { Instantiate, Precompiled } from '../rewrite/engine.js';
import type { Registry } from '../rewrite/registry.js';
import { decodeRule, type Rule } from '../rewrite/rule.js';
import { type Mode, type Part, Table, type View } from '../rewrite/table.js';
import { fromJson, type Json } from '../sexpr/json.js';
import { type Maker, sym } from '../sexpr/value.js';

/** Rules are kept as JSON text, since most runs never look at them. */
export type TableData = readonly [name: string, order: string, rules: () => string];

export interface UnitData {
  readonly instantiate: Instantiate;
  readonly constants: readonly Json[];
  readonly links: readonly (readonly [name: string, part: Part])[];
  /** Where each rule stands. */
  readonly places: readonly string[];
  readonly consulted: readonly string[];
}

export interface Tables {
  readonly tables: readonly TableData[];
  readonly units: Readonly<Record<string, () => UnitData>>;
  readonly keywords: Keywords;
}

/** `cell` is 0 for an entry point of the kernel; otherwise the code takes up `size` words from `entry`. */
export type FunctionData = readonly [name: string, arity: number, entry: number, size: number, cell: number];

export interface Image {
  /** Each run of memory that is not zero: its address, and its words. */
  readonly segments: readonly (readonly [number, () => Uint8Array])[];
  readonly kernel: Readonly<Record<string, number>>;
  readonly functions: readonly FunctionData[];
}

export interface Core extends Tables, Image {
  /** The text of each library that REQUIRE knows by name. */
  readonly libraries: Readonly<Record<string, () => string>>;
}

export function unitKey({ table, part }: View, mode: Mode): string {
  return `${table.name.name}/${part}/${mode}`;
}

function makerOf(table: string, place: string): Maker {
  return { table, builtIn: true, at: 0, place };
}

export function installTables(registry: Registry, { tables }: Tables): void {
  for (const [name, order, text] of tables) {
    const decode = (): Rule[] =>
      (JSON.parse(text()) as [string, Json][]).map(([place, rule]) =>
        decodeRule(fromJson(rule), makerOf(name, place), 0),
      );
    registry.builtIn.set(sym(name), new Table(sym(name), sym(order), true, decode));
  }
}

export function precompiledUnit({ units }: Tables, view: View, mode: Mode): Precompiled | undefined {
  const data = view.table.builtIn ? units[unitKey(view, mode)]?.() : undefined;
  return (
    data && {
      instantiate: data.instantiate,
      constants: data.constants.map(fromJson),
      links: data.links.map(([name, part]) => ({ name: sym(name), builtInOnly: true, part })),
      makers: data.places.map((place) => makerOf(view.table.name.name, place)),
      expressions: [],
      consulted: new Set(data.consulted.map(sym)),
    }
  );
}

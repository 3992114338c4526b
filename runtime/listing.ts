// A program at one stage of compilation, laid out under the source lines that each part came from.

import { TOP_LEVEL } from '../compiler/translator.js';
import type { Code } from '../pdp10/codegen/generator.js';
import { disassemble, nominalTime } from '../pdp10/disassembler.js';
import { Table } from '../rewrite/table.js';
import { headOf, itemsOf, nth } from '../sexpr/list.js';
import { layOut, show } from '../sexpr/print.js';
import { Pair, type Position, type Sym, type Value } from '../sexpr/value.js';
import type { Loaded } from './loader.js';
import { uniformArity } from './names.js';
import type { Done } from './pipeline.js';
import type { System } from './system.js';
import type { Compiled } from './toolchain.js';

export const STAGES = ['lisp', 'ml', 'lap', 'code'] as const;
export type Stage = (typeof STAGES)[number];

export interface ListingLine {
  readonly text: string;
  /** Where in the source it came from; 0 for a heading. */
  readonly at: Position;
  /** The form or instruction that it shows. */
  readonly item?: Value;
}

const WIDTH = 100;
const INDENT = '    ';

/** What a statement is at a stage. A table is shown as its algorithmic equivalent. */
export function linesFor(system: System, done: Done, stage: Stage): ListingLine[] {
  const table = tableDeclared(system, done);
  if (table !== undefined) return linesForTable(system, table, stage, done.at);
  if (stage === 'lisp') return lispLines(done.form, done.at);
  return done.code ? compiledLines(system, done.code, stage) : [];
}

export function linesForTable(system: System, table: Table, stage: Stage, at: Position): ListingLine[] {
  if (stage !== 'lisp') return compiledLines(system, compiledTable(system, table, at), stage);
  return [{ text: `${table.name.name}:`, at: 0 }, ...lispLines(equivalentOf(system, table, at), at)];
}

/** The code that a statement's listing shows, if it has any. */
export function compiledFor(system: System, done: Done): Compiled | undefined {
  const table = tableDeclared(system, done);
  return table === undefined ? done.code : compiledTable(system, table, done.at);
}

export function compiledTable(system: System, table: Table, at: Position): Compiled {
  const lambda = equivalentOf(system, table, at);
  const body = (lambda.cdr as Pair).cdr;
  const compiled = system.toolchain.compile({
    name: table.name,
    parameters: nth(lambda, 1),
    body,
    at,
    role: 'anonymous',
    extensions: table.extensions,
  });
  system.heap.pin(system.loader.load(compiled.codes).cell, false);
  return compiled;
}

function tableDeclared({ registry }: System, { form }: Done): Table | undefined {
  const table = headOf(form).startsWith('RULES') ? registry.resolve(nth(form, 1) as Sym, false) : undefined;
  return table instanceof Table && !table.builtIn ? table : undefined;
}

function equivalentOf({ toolchain, functions }: System, table: Table, at: Position): Pair {
  const { name } = table;
  const entry = { name, builtInOnly: false, part: 'whole', mode: 'committed', arity: uniformArity(table) } as const;
  return toolchain.engine.guarded(at, () => functions.entries().lambda(entry, 0) as Pair);
}

export function compiledLines(
  system: System,
  { ml, codes, lambda }: Compiled,
  stage: Exclude<Stage, 'lisp'>,
): ListingLine[] {
  const heading = (name: string): ListingLine[] => (name === TOP_LEVEL.name ? [] : [{ text: `${name}:`, at: 0 }]);
  if (stage === 'ml' && !codes[0].optimised)
    return [...heading(lambda.name.name), ...instructionLines(itemsOf(ml).slice(1, -1), lambda.at)];
  return codes.flatMap((code) => {
    const { routine } = code;
    const lines = stage === 'code' ? wordLines(system, code) : instructionLines(code[stage], routine.at);
    return [...heading(routine.name), ...lines];
  });
}

/** Puts each source line above the first of a run of lines that came from it. */
export function formatListing(system: System, lines: readonly ListingLine[]): string {
  const output: string[] = [];
  let shown = '';
  for (const { text, at } of lines) {
    const place = system.sources.place(at);
    const key = place && `${place.file}:${place.line}`;
    if (place !== undefined && key !== shown) output.push(`; ${place.line}: ${place.text.trim()}`);
    shown = key ?? shown;
    output.push(text);
  }
  return output.length === 0 ? '' : `${output.join('\n')}\n`;
}

function lispLines(form: Value, at: Position): ListingLine[] {
  return layOut(form, WIDTH).map((text) => ({ text, at, item: form }));
}

function instructionLines(instructions: readonly Value[], start: Position): ListingLine[] {
  let at = start;
  return instructions.map((item) => {
    if (item instanceof Pair && item.at !== 0) at = item.at;
    return { text: item instanceof Pair ? INDENT + show(item) : show(item), at, item };
  });
}

/** Address, word, time in microseconds, and instruction. */
function wordLines({ computer, loader }: System, { routine, assembly }: Code): ListingLine[] {
  const { entry } = loader.ofRoutine.get(routine) as Loaded;
  const octal = (n: number): string => n.toString(8).padStart(6, '0');
  return assembly.lines.flatMap(({ kind, offset, size, at, source, word }): ListingLine[] => {
    if (kind === '') return [{ text: show(word), at, item: source }];
    return Array.from({ length: size }, (_, i) => {
      const address = entry + offset + i;
      const bits = computer.cpu.read(address);
      const columns = `${INDENT}${octal(address)}  ${octal(computer.cpu.left(address))} ${octal(computer.cpu.right(address))}`;
      if (kind !== 'INSTRUCTION' && kind !== 'LINK')
        return { text: `${columns}${' '.repeat(11)}${i === 0 ? show(word, 50) : ''}`.trimEnd(), at, item: source };
      const time = `${(nominalTime(bits) / 1000).toFixed(2).padStart(6)} µs`;
      return { text: `${columns} ${time} ${disassemble(bits).padEnd(24)} ${show(source, 50)}`, at, item: source };
    });
  });
}

// What loaded code refers to, read off its words. A number may be taken for a reference, but none is missed.

import { Field, HALF, Memory } from '../pdp10/codegen/layout.js';
import type { Loaded } from '../runtime/loader.js';
import type { System } from '../runtime/system.js';
import { Fault } from '../sexpr/fault.js';
import { headOf, listOf, symbolsIn } from '../sexpr/list.js';
import type { Sym, Value } from '../sexpr/value.js';

/** Built-in functions through which one statement can affect, or must come before, what another sees. */
const STATEFUL =
  /^_?(GET|PUT|REMPROP|PLIST|PROP|DEFPROP|DEFLIST|FLAG|REMFLAG|SET$|SET_CONTEXT|BOUNDP|VALUE|EVAL|RANDOM|(PRIN|READ(?!LIST)|TERPRI|TYO|TYI|COLUMN|LINELENGTH|CHRCT|INPUT|OUTPUT|MONITOR))/;
/** Those that call a function which they are given, perhaps by its name. */
const APPLYING = /^_?(APPLY|FUNCALL|MAP|SORT|SEARCH|SASSOC|TAKE|PIPE|REWRITE)/;

/** The name of a built-in function, however a call spells it. */
export function bareName({ name }: Sym): string {
  return name.replace(/^_|\*$/g, '');
}

/** The symbols in its instructions and constants. */
export function symbolsUsedBy(system: System, code: Loaded): Set<Sym> {
  const cells = [...addressesIn(system, code).filter((cell) => isSymbol(system, cell)), ...constantsOf(system, code)];
  return symbolsIn(listOf(cells.map((cell) => system.heap.import(cell))));
}

/** The lists among its constants that start with LAMBDA, and so may be applied. */
export function quotedLambdasIn(system: System, code: Loaded): Value[] {
  const lists = constantsOf(system, code).filter((value) => value < 0);
  return lists.map((list) => system.heap.import(list)).filter((list) => headOf(list) === 'LAMBDA');
}

/** Whether running the code at `entry` could use a global variable, a property, or the terminal. */
export function touchesState(system: System, entry: number): boolean {
  const { loader, functions, library, backtrace, computer, modules, names } = system;
  const first = loader.codeAt(entry);
  if (first === undefined) return STATEFUL.test(backtrace.frameAt(entry)?.name ?? '');
  const reached = new Set([first]);
  const quoted = new Set<Sym>();
  let applies = false;
  for (const code of reached) {
    const addresses = addressesIn(system, code);
    const isBundled = modules.ownerOf(code.positions.find((at) => at > 0) ?? 0, code.name) === 'bundled';
    // A bundled library's own public variables are working storage, and the names that it quotes are for code
    // that it writes. Its settings are exported, and count like any variable.
    const isWorking = (name: Sym): boolean => isBundled && modules.privates.has(name) && names.publics.has(name);
    if (addresses.flatMap((address) => variableAt(system, address) ?? []).some((name) => !isWorking(name))) return true;
    applies ||= addresses.includes(computer.kernel._FUNCALL);
    for (const symbol of symbolsUsedBy(system, code)) if (symbol.name !== code.name && !isBundled) quoted.add(symbol);
    const callees = constantsOf(system, code).map((cell) => loader.loaded.get(cell));
    for (const { name, count } of code.sites) {
      const isBuiltIn = !functions.isOwn(name) && library.find(name, count) !== undefined;
      if (isBuiltIn && STATEFUL.test(name.name)) return true;
      applies ||= isBuiltIn && APPLYING.test(name.name);
      const callee = isBuiltIn ? undefined : attempt(() => functions.codeFor(name, count));
      if (!isBuiltIn && callee === undefined) return true;
      callees.push(callee && loader.codeAt(callee.entry));
    }
    for (const callee of callees) if (callee !== undefined && loader.isAlive(callee)) reached.add(callee);
  }
  const mayTouch = (name: Sym): boolean =>
    functions.isOwn(name) || (library.family(name).length > 0 && STATEFUL.test(name.name));
  return applies && [...quoted].some(mayTouch);
}

/** The result, or nothing after a fault. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}

function addressesIn({ computer }: System, { entry, size }: Loaded): number[] {
  return Array.from({ length: size }, (_, i) => computer.cpu.right(entry + i));
}

function constantsOf({ computer, heap }: System, { cell }: Loaded): number[] {
  const pointer = heap.bodyOf(cell) + Field.CONSTANTS;
  const length = (HALF - computer.cpu.left(pointer)) % HALF;
  return Array.from({ length }, (_, i) => computer.get(computer.cpu.right(pointer) + i));
}

function isSymbol({ computer, heap }: System, cell: number): boolean {
  return cell >= Memory.CELLS && cell < computer.cpu.read(computer.kernel._CELL_TOP) && heap.typeOf(cell) === 'SYMBOL';
}

/** The symbol that keeps its value here, just after its block's header. */
function variableAt(system: System, address: number): Sym | undefined {
  const cell = address > Memory.HEAP ? system.computer.cpu.right(address - Field.VALUE) : 0;
  const isValue = isSymbol(system, cell) && system.heap.bodyOf(cell) + Field.VALUE === address;
  return isValue ? (system.heap.import(cell) as Sym) : undefined;
}

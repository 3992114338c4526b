// What the functions of LISP 1.5 and LISP 1.6 ask of the monitor: the clock, and the compiler's record of a definition.

import { listOf } from '../sexpr/list.js';
import { NIL, type Sym, sym, type Value } from '../sexpr/value.js';
import type { Request } from './monitor.js';
import type { System } from './system.js';

/** The indicator of each kind of definition: when its text has been kept, and when there is only its code. */
const INDICATORS = { function: ['EXPR', 'SUBR'], fexpr: ['FEXPR', 'FSUBR'], macro: ['MACRO', 'MACRO'] } as const;

export function lispRequests(system: System): Record<string, Request> {
  return {
    TIME: () => system.heap.export(Math.floor(system.computer.cpu.nanoseconds / 1e6)),
    DEFINITION: (name, indicator) => {
      const { heap } = system;
      const [found, value] = definitionOf(system, heap.import(name) as Sym);
      return found === (heap.import(indicator) as Sym).name ? heap.export(value) : undefined;
    },
  };
}

/** Code is stood for by its name, which can be applied just as well. */
function definitionOf({ functions, names }: System, name: Sym): [string, Value] {
  const defined = functions.defined.get(name);
  if (defined === undefined) return ['SUBR', names.isFunction(name) ? name : NIL];
  const { kind, source } = defined.untraced ?? defined;
  const [withText, withCode] = INDICATORS[kind];
  return source ? [withText, listOf([sym('LAMBDA'), source.parameters], source.body)] : [withCode, name];
}

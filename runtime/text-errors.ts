// ERROR_IN and EVAL_IN: places inside a string, for a language whose programs are written in strings.

import { errorMessage } from '../compiler/primitives.js';
import { Fault } from '../sexpr/fault.js';
import { itemsOf } from '../sexpr/list.js';
import { POSITION_STEP, type Source, type Sources } from '../sexpr/source.js';
import type { Position, Value } from '../sexpr/value.js';
import type { Request } from './monitor.js';
import type { System } from './system.js';

/** A string, and the part of it before some character. */
interface Spot {
  readonly text: string;
  readonly before: string;
}

export function textRequests(system: System): Record<string, Request> {
  const { heap, sources, backtrace } = system;
  return {
    ERROR_IN: (parts) => {
      const [text, index, ...message] = itemsOf(heap.import(parts));
      const spot = spotIn('ERROR_IN', text, index);
      const inProgram = placeOf(spot, sources, backtrace.position());
      const at = inProgram ?? sources.add('<string>', spot.text).start + spot.before.length * POSITION_STEP;
      throw new Fault(errorMessage(message), at);
    },
    COMPILE_IN: (text, index, form) => {
      const near = backtrace.position();
      const at = placeOf(spotIn('EVAL_IN', heap.import(text), heap.import(index)), sources, near) ?? near;
      return system.pipeline.compileWord(form, at);
    },
  };
}

function spotIn(name: string, text: Value | undefined, index: Value | undefined): Spot {
  if (typeof text !== 'string' || typeof index !== 'number' || index < 1)
    throw new Fault(`${name} needs a string first, and then a position in it from 1 up`);
  return { text, before: [...text].slice(0, index - 1).join('') };
}

/** Strings do not carry their positions, so it is looked for in the program. One that was computed is not there. */
function placeOf({ text, before }: Spot, sources: Sources, near: Position): Position | undefined {
  const written = (part: string): string => `"${part.replaceAll('"', '""')}`;
  const literal = `${written(text)}"`;
  const found: Position[] = [];
  let source: Source | undefined = sources.sourceAt(Number.MAX_SAFE_INTEGER);
  for (; source !== undefined; source = source.start > POSITION_STEP ? sources.sourceAt(source.start - 1) : undefined) {
    for (let i = source.text.indexOf(literal); i >= 0; i = source.text.indexOf(literal, i + 1))
      found.push(source.start + i * POSITION_STEP);
  }
  if (found.length === 0) return undefined;
  const line = (at: Position): number => sources.place(at)?.line ?? 0;
  const distance = (at: Position): number =>
    sources.sourceAt(at) === sources.sourceAt(near) ? Math.abs(line(at) - line(near)) : Number.MAX_SAFE_INTEGER;
  return found.toSorted((a, b) => distance(a) - distance(b))[0] + written(before).length * POSITION_STEP;
}

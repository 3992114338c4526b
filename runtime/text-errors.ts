// ERROR_IN: an error at one character of a string, for a language whose programs are written in strings.

import { errorMessage } from '../compiler/primitives.js';
import { Fault } from '../sexpr/fault.js';
import { itemsOf } from '../sexpr/list.js';
import { POSITION_STEP, type Source, type Sources } from '../sexpr/source.js';
import type { Position } from '../sexpr/value.js';
import type { Request } from './monitor.js';
import type { System } from './system.js';

export function errorInText(system: System): Request {
  return (parts) => {
    const [text, index, ...message] = itemsOf(system.heap.import(parts));
    if (typeof text !== 'string' || typeof index !== 'number' || index < 1)
      throw new Fault('ERROR_IN needs a string, a position in it from 1 up, and a message');
    const before = Array.from(text)
      .slice(0, index - 1)
      .join('');
    throw new Fault(errorMessage(message), placeOf(before, text, system.sources, system.backtrace.position()));
  };
}

/** Strings do not carry their positions, so it is looked for in the program; one that was computed is shown by itself. */
function placeOf(before: string, text: string, sources: Sources, near: Position): Position {
  const written = (part: string): string => `"${part.replaceAll('"', '""')}`;
  const literal = `${written(text)}"`;
  const found: Position[] = [];
  let source: Source | undefined = sources.sourceAt(Number.MAX_SAFE_INTEGER);
  for (; source !== undefined; source = source.start > POSITION_STEP ? sources.sourceAt(source.start - 1) : undefined) {
    for (let i = source.text.indexOf(literal); i >= 0; i = source.text.indexOf(literal, i + 1))
      found.push(source.start + i * POSITION_STEP);
  }
  if (found.length === 0) return sources.add('<string>', text).start + before.length * POSITION_STEP;
  const line = (at: Position): number => sources.place(at)?.line ?? 0;
  const distance = (at: Position): number =>
    sources.sourceAt(at) === sources.sourceAt(near) ? Math.abs(line(at) - line(near)) : Number.MAX_SAFE_INTEGER;
  return found.toSorted((a, b) => distance(a) - distance(b))[0] + written(before).length * POSITION_STEP;
}

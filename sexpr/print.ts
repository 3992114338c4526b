// S-expressions as text, for listings and messages. A program's own output is printed by the machine.

import { floatToText } from './float.js';
import { cellAt } from './list.js';
import { ArrayObject, Punctuation, RecordObject, written } from './objects.js';
import { Float, Later, Marked, NIL, Opaque, Pair, Stream, Sym, type Value } from './value.js';

/** Enough of a value to recognise it in a message. */
export const BRIEF = 200;

/** `value` on one line, cut short with `…` after about `limit` characters. */
export function show(value: Value, limit: number = Number.POSITIVE_INFINITY): string {
  let text = '';
  const pending: (Value | Rest | Parts | Punctuation)[] = [value];
  /** The addresses of the arrays and records that are being shown. */
  const open = new Set<number>();
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (text.length > limit) return `${text.slice(0, limit)}…`;
    if (next instanceof Rest) {
      const { items, closer, gap } = next;
      const cell = cellAt(items);
      if (cell !== null) pending.push(new Rest(cell.cdr, closer, ' '), cell.car);
      else if (items !== NIL && !(items instanceof Later)) pending.push(new Rest(NIL, closer, ''), items);
      text += cell !== null ? gap : items === NIL || items instanceof Later ? closer : ' . ';
    } else if (next instanceof Pair || next instanceof Later) {
      text += '(';
      pending.push(new Rest(next, ')', ''));
    } else if (next instanceof Stream) {
      text += '{';
      pending.push(new Rest(next.items, '}', ''));
    } else if (next instanceof ArrayObject || next instanceof RecordObject) {
      const again = open.has(next.address);
      pending.push(new Parts(written(next, again), again ? undefined : next.address));
      open.add(next.address);
    } else if (next instanceof Parts) {
      const part = next.parts.next();
      if (!part.done) pending.push(next, part.value);
      else if (next.closes !== undefined) open.delete(next.closes);
    } else if (next instanceof Punctuation) text += next.text;
    else if (next instanceof Marked) pending.push(next.value);
    else text += showAtom(next);
  }
  return text;
}

/** The items of a list, without its parentheses. */
export function showItems(items: Value, limit?: number): string {
  return show(new Stream(items), limit).replace(/^\{|\}$/g, '');
}

/** `value` over as many lines as it needs to fit in `width` columns. */
export function layOut(value: Value, width: number): string[] {
  const flat = show(value, width);
  if (flat.length <= width || !(value instanceof Pair) || width < 20)
    return [flat.length <= width ? flat : show(value)];
  const parts: Value[] = [];
  let rest: Value = value;
  for (; rest instanceof Pair; rest = rest.cdr) parts.push(rest.car);
  if (rest !== NIL) return [show(value)];
  const lines: string[] = [];
  // A head that is a name keeps the first argument beside it when that is short: (SETQ X, (PROG (A B).
  const beside = value.car instanceof Pair ? 0 : show(parts[1] ?? NIL, 30).length <= 30 && parts.length > 2 ? 2 : 1;
  const indent = beside === 0 ? ' ' : '  ';
  if (beside > 0)
    lines.push(
      `(${parts
        .slice(0, beside)
        .map((part) => show(part))
        .join(' ')}`,
    );
  for (const part of parts.slice(beside)) {
    for (const line of layOut(part, width - indent.length)) lines.push((lines.length === 0 ? '(' : indent) + line);
  }
  lines[lines.length - 1] += ')';
  return lines;
}

class Rest {
  constructor(
    readonly items: Value,
    readonly closer: string,
    readonly gap: string,
  ) {}
}

class Parts {
  constructor(
    readonly parts: Iterator<Value | Punctuation>,
    readonly closes: number | undefined,
  ) {}
}

function showAtom(atom: Sym | number | bigint | string | Float | Opaque): string {
  if (atom instanceof Sym) return atom.name;
  if (atom instanceof Float) return floatToText(atom);
  if (atom instanceof Opaque) return `#<${atom.kind}>`;
  return typeof atom === 'string' ? `"${atom.replaceAll('"', '""')}"` : String(atom);
}

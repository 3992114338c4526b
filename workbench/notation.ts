// Rules as people write them, from their LISP encoding, and where they stand.

import type { System } from '../runtime/system.js';
import { headOf, itemsOf, nth } from '../sexpr/list.js';
import { show } from '../sexpr/print.js';
import { type Maker, NIL, Pair, type Position, Sym, type Value } from '../sexpr/value.js';

const INFIXES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    PLUS: '+',
    DIFFERENCE: '-',
    TIMES: '*',
    QUOTIENT: '/',
    POWER: '↑',
    EQUAL: '=',
    NEQUAL: '≠',
    LESSP: '<',
    GREATERP: '>',
    LEQUAL: '≤',
    GEQUAL: '≥',
    AND: '∧',
    OR: '∨',
    SETQ: '←',
  }),
);

export function ruleText(encoded: Value): string {
  return `${decText(encoded)} ${show(nth(encoded, 2))} ${sequence(nth(encoded, 3), true)}`.trim();
}

export function decText(encoded: Value): string {
  return sequence(nth(encoded, 1), false);
}

/** `file:line`. */
export function lineAt({ sources }: System, at: Position): string {
  const place = sources.place(at);
  return place === undefined ? '' : `${place.file}:${place.line}`;
}

export function placeOfRule(system: System, maker: Maker): string {
  return maker.builtIn ? maker.place : lineAt(system, maker.at);
}

/** A rule's variable as it is written: the second `...` is held as `...2`. */
export function variableText({ name }: Sym): string {
  return name.replace(/^\.\.\.\d+$/, '...');
}

function sequence(items: Value, inRec: boolean): string {
  let text = '';
  let previous: Value | undefined;
  for (const item of itemsOf(items)) {
    const receives = !inRec && headOf(previous ?? NIL) === 'CALL' && ['COLON', 'LIST'].includes(headOf(item));
    text += (previous === undefined || receives ? '' : ' ') + itemText(item, inRec);
    previous = item;
  }
  return text;
}

function itemText(item: Value, inRec: boolean): string {
  if (!(item instanceof Pair)) return show(item);
  const [kind, first] = [headOf(item), nth(item, 1)];
  const after = item.cdr instanceof Pair ? item.cdr.cdr : NIL;
  const spaced = (...parts: string[]): string => parts.filter((part) => part !== '').join(' ');
  switch (kind) {
    case 'LITERAL':
      return `${nth(item, 2) === NIL ? '' : "'"}${show(first)}`;
    case 'COLON':
      return `:${show(first)}`;
    case 'SEGMENT':
      return `::${show(first)}`;
    case 'ELLIPSIS':
      return '...';
    case 'LIST':
      return `(${sequence(item.cdr, inRec)})`;
    case 'CALL':
      return `<${spaced(show(first), sequence(after, true))}>`;
    case 'MARKED':
      return `<${show(first)}>:${show(nth(item, 2))}`;
    case 'IF':
    case 'VALUE':
      return `[${kind === 'VALUE' && !inRec ? '= ' : ''}${expressionText(first)}]`;
    case 'BRACES':
      return `{${sequence(item.cdr, true)}}`;
    case 'STREAM':
      return `{${sequence(after, true)}}@${expressionText(first)}`;
    case 'ALT':
    case 'AND':
      return `{${kind} ${itemsOf(item.cdr)
        .map((branch) => sequence(branch, false))
        .join(' | ')}}`;
    case 'REP': {
      const [most, round, separator] = itemsOf(after);
      return `{${spaced('REP', show(first), show(most), `{${sequence(round, false)}}`, sequence(separator, false))}}`;
    }
    default:
      return `{${spaced(kind, sequence(item.cdr, false))}}`;
  }
}

/** Calls and operators are put back into MLISP; any other form is left as LISP. */
function expressionText(form: Value, nested: boolean = false): string {
  if (!(form instanceof Pair)) return show(form);
  const [head, args] = [headOf(form), itemsOf(form.cdr)];
  const infix = INFIXES.get(head);
  if (head === 'QUOTE') return `'${show(args[0] ?? NIL)}`;
  if (infix !== undefined && args.length >= 2) {
    const text = args.map((arg) => expressionText(arg, true)).join(` ${infix} `);
    return nested ? `(${text})` : text;
  }
  const texts = (): string => args.map((arg) => expressionText(arg)).join(', ');
  if (head === 'LIST') return `<${texts()}>`;
  const isCall = form.car instanceof Sym && !/^(_|COND$|PROG$|LAMBDA$|RULES)/.test(head);
  return isCall ? `${head}(${texts()})` : `LISP ${show(form)}`;
}

// MLISP's `BEGIN … END.` as a sequence of top-level statements. Each definition takes effect at once and is
// compiled by itself. Other statements stay together, in one PROG, only where control could pass between them.

import { cellAt, formOf, headOf, itemsOf, listOf, nth } from '../sexpr/list.js';
import { isInteger, NIL, Pair, Sym, sym, type Value } from '../sexpr/value.js';
import type { Statement } from './parser.js';
import { isDeclaration } from './translator.js';

const DEFINERS: RegExp = /^(?:[FL]?EXPR|FUNCTION|MACRO|DEFINE|LET|INLINE|RULES|REQUIRE|RECORD|LISP)$/;
/** In a text without these, no statement can fail back into the one before. */
const BACKTRACKING: RegExp = /\b(?:CHOICE|SELECT|FAILURE)\b|\}\s*@/i;

/** Whether the block that starts here defines something, and has a full stop after its END. */
export function isProgramBlock(begin: Pair): boolean {
  let [blocks, quotedLists, isQuoted, defines] = [0, 0, false, false];
  for (let cell: Pair | null = begin; cell !== null; cell = cellAt(cell.cdr)) {
    const word: string = cell.car instanceof Sym ? cell.car.name : '';
    if (isQuoted || quotedLists > 0)
      quotedLists = Math.max(0, quotedLists + Number(word === '(') - Number(word === ')'));
    else if (word === 'BEGIN') blocks++;
    else if (word === 'END' && --blocks === 0) return defines && cellAt(cell.cdr)?.car === sym('.');
    else defines ||= DEFINERS.test(word);
    isQuoted = word === "'" && !isQuoted;
  }
  return false;
}

/** `statements` are the block's own, as they are read from `text`. */
export function* opened(statements: Iterable<Statement>, text: string): Generator<Statement> {
  const backtracks = BACKTRACKING.test(text);
  const declared = new Set<Value>();
  let waiting: Statement[] = [];
  let jumps = false;
  const release = (): Statement[] => {
    const run = waiting;
    waiting = [];
    if (run.length === 0) return [];
    return [{ form: listOf([sym('PROG'), NIL, ...run.map(({ form }) => form)], NIL, run[0].at), at: run[0].at }];
  };
  for (const statement of statements) {
    const { form, at } = statement;
    if (headOf(form) === 'DECLARE') yield { form: withoutRepeats(form as Pair, declared), at };
    else if (isDeclaration(form)) yield* [...(jumps ? [] : release()), statement];
    else {
      jumps ||= form instanceof Sym || isInteger(form) || leaves(form);
      if (jumps || backtracks) waiting.push(statement);
      else yield statement;
    }
  }
  yield* release();
}

/** A variable that is declared again keeps its value. */
function withoutRepeats(declarations: Pair, declared: Set<Value>): Value {
  const isNews = (declaration: Value): boolean => {
    const name = declaration instanceof Pair ? nth(declaration, 1) : declaration;
    const isFirst = !declared.has(name);
    declared.add(name);
    return isFirst || headOf(declaration) === 'PUBLIC';
  };
  return formOf('DECLARE', itemsOf(declarations.cdr).filter(isNews));
}

/** Whether a form has a RETURN from the block around it, or a GO to a label that is not its own. */
function leaves(form: Value, labels?: readonly Value[]): boolean {
  const head = headOf(form);
  if (!(form instanceof Pair) || head === 'QUOTE' || head === 'LAMBDA') return false;
  if (head === 'GO') return !labels?.includes(nth(form, 1));
  if (head === 'RETURN' && labels === undefined) return true;
  const inner = head === 'PROG' ? [...(labels ?? []), ...itemsOf(form)] : labels;
  return itemsOf(form).some((part) => leaves(part, inner));
}

/**
 * The variables that a block binds. `NEW X; SPECIAL X;` is one public variable. Where every variable is
 * dynamic, as in MLISP, SPECIAL only advised the compiler, and binds nothing.
 */
export function blockVariables(declarations: readonly Value[], dynamic: boolean): Value[] {
  const isPublic = (declaration: Value): boolean => headOf(declaration) === 'PUBLIC';
  if (dynamic) return [...new Set(declarations.filter((declaration) => !isPublic(declaration)))];
  const publics = new Set(declarations.filter(isPublic).map((declaration) => nth(declaration, 1)));
  return declarations.filter((declaration) => !publics.has(declaration));
}

// A function or a table can outlive the block whose extensions of the compiler it was written under. The block is
// not saved, so its rules are put into the code that needs them, as a block of that code's own.

import type { Extensions } from '../../rewrite/table.js';
import { form, formOf, headOf, itemsOf, list, listOf } from '../../sexpr/list.js';
import { NIL, Pair, sym, type Value } from '../../sexpr/value.js';

function declarationsOf(extensions: Extensions | undefined): Value[] {
  return [...(extensions ?? [])].flatMap(([{ name }, rules]) => {
    const encoded = rules.flatMap((rule) => (rule.inBlock ? rule.encoded : []));
    return encoded.length === 0 ? [] : formOf('RULES_ALSO', [name, ...encoded]);
  });
}

/** `body` is a list of forms, and so is the result. */
export function bodyWithBlockRules(body: Value, extensions: Extensions | undefined): Value {
  const declarations = declarationsOf(extensions);
  return declarations.length === 0 ? body : inBlock(body, declarations);
}

/** The same for each expression in a declaration of rules. */
export function rulesWithBlockRules(encoded: Value, extensions: Extensions | undefined): Value {
  const declarations = declarationsOf(extensions);
  const rewritten = (part: Value): Value => {
    if (!(part instanceof Pair) || headOf(part) === 'LITERAL') return part;
    if (headOf(part) === 'IF' || headOf(part) === 'VALUE')
      return new Pair(part.car, inBlock(part.cdr, declarations), part.at);
    return listOf(itemsOf(part).map(rewritten), NIL, part.at);
  };
  return declarations.length === 0 ? encoded : rewritten(encoded);
}

function inBlock(body: Value, declarations: readonly Value[]): Value {
  return list(formOf('PROG', [NIL, ...declarations, form('RETURN', new Pair(sym('PROGN'), body))]));
}

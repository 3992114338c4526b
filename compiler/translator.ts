// The second pass: LISP forms to resolved ML. A statement is compiled as the body of a function of no arguments.

import { useDeclarations } from '../ml/declared.js';
import type { Routine } from '../ml/instructions.js';
import { checkFirings, countArguments } from '../ml/rule-check.js';
import { resolveScopes } from '../ml/scopes.js';
import { type Engine, Link } from '../rewrite/engine.js';
import type { Extensions } from '../rewrite/table.js';
import { Builder, headOf, itemsOf, listOf } from '../sexpr/list.js';
import { NIL, Pair, type Position, type Sym, sym, type Value } from '../sexpr/value.js';
import type { Statement } from './parser.js';
import type { Definitions } from './primitives.js';

/** A function to compile. */
export interface Lambda {
  readonly name: Sym;
  readonly parameters: Value;
  /** A list of forms. */
  readonly body: Value;
  readonly at: Position;
  /** It is being defined under its name, or is a statement that stays in the chain of calls, or is neither. */
  readonly role: 'definition' | 'statement' | 'anonymous';
  /** Those that held where it was written, if it may be compiled somewhere else. */
  readonly extensions?: Extensions;
}

export interface Translation {
  readonly lambda: Lambda;
  /** As COMPILE wrote it. */
  readonly ml: Value;
  /** The function, then the lambdas in it. */
  readonly routines: readonly Routine[];
}

export const TOP_LEVEL: Sym = sym('the top level');

const DECLARATIONS: ReadonlySet<string> = new Set(['DE', 'DF', 'DM', 'RULES', 'RULES_ALSO', 'DECLARE', 'REQUIRE']);

export const MLISP2_DECLARATIONS: readonly string[] = ['_LET', '_OPERATORS', '_INLINE', '_RECOMPILE'];

export function isDeclaration(form: Value): boolean {
  return DECLARATIONS.has(headOf(form)) || MLISP2_DECLARATIONS.includes(headOf(form));
}

/** The forms that the table DEFINITION may have something to say about. */
const OTHER_DEFINERS: ReadonlySet<string> = new Set(['DEFPROP', 'DEFINE', 'DF']);

export function statementLambda({ form, at }: Statement): Lambda {
  return { name: TOP_LEVEL, parameters: NIL, body: new Pair(form, NIL, at), at, role: 'statement' };
}

export class Translator {
  private readonly functionCode: Link = new Link(sym('FUNCTION_CODE'));
  private readonly definition: Link = new Link(sym('DEFINITION'));

  constructor(
    private readonly engine: Engine,
    private readonly definitions: Definitions,
  ) {}

  /** Expands macros at the top level, and opens a PROGN that holds declarations, so that each takes effect in turn. */
  *topLevel(statements: Iterable<Statement>, depth: number = 0): Generator<Statement> {
    for (const { form: written, at } of statements) {
      const form = this.plain(written, at);
      const parts = headOf(form) === 'PROGN' ? itemsOf((form as Pair).cdr) : [];
      const isMacro = form instanceof Pair && this.definitions.kindOf(form.car as Sym) === 'macro' && depth < 100;
      if (isMacro) yield* this.topLevel([{ form: this.definitions.expand(form), at }], depth + 1);
      else if (parts.some(isDeclaration))
        yield* this.topLevel(
          parts.map((part) => ({ form: part, at })),
          depth,
        );
      else yield { form, at };
    }
  }

  /** A definition in the manner of LISP 1.5 or LISP 1.6 as a DE, DF or DM; any other form as it is. */
  plain(form: Value, at: Position): Value {
    if (!OTHER_DEFINERS.has(headOf(form))) return form;
    return (this.engine.call(this.definition, new Builder(), new Pair(form, NIL, at), at).finish() as Pair).car;
  }

  translate(lambda: Lambda): Translation {
    const { name, parameters, body, at, role } = lambda;
    const input = listOf([name, parameters], body, at);
    const out = new Builder();
    const firings = this.engine.recording(() => this.engine.call(this.functionCode, out, input, at));
    const ml = out.finish();
    const isInLine = (callee: Sym): boolean => this.definitions.isInLine(callee);
    countArguments(firings, this.definitions, isInLine);
    checkFirings(firings, this.definitions);
    const routines = resolveScopes(ml, this.definitions, role === 'definition' ? name : undefined);
    routines[0].keepsFrame = role === 'statement';
    for (const routine of routines) useDeclarations(routine, this.definitions, isInLine);
    return { lambda, ml, routines };
  }
}

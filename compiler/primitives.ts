// What the tables MLISP and COMPILE ask of the host. docs/architecture.md lists these.

import { BODIES, type Environment } from '../ml/instructions.js';
import { type Engine, Link } from '../rewrite/engine.js';
import { Match } from '../rewrite/match.js';
import { NotationReader } from '../rewrite/notation.js';
import { ofType } from '../rewrite/support.js';
import type { Primitive } from '../rewrite/table.js';
import { Fault } from '../sexpr/fault.js';
import { type Builder, cellAt, headOf, itemsOf, list, listOf } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { negate, type Reader } from '../sexpr/reader.js';
import {
  integer,
  isInteger,
  Marked,
  NIL,
  Pair,
  type Position,
  Stream,
  Sym,
  sym,
  T,
  truth,
  type Value,
} from '../sexpr/value.js';
import { lapFunction } from './lisp-files.js';
import { type Operators, VECTOR_MARK } from './operators.js';
import { blockVariables } from './program-block.js';
import { AN_OPERATOR, syntaxError } from './syntax-error.js';
import { MLISP2_DECLARATIONS } from './translator.js';

/** What the program has defined, and how the compiler asks for more to be. */
export interface Definitions extends Environment {
  /** Whether the name still means what it meant before the program began. */
  isBuiltIn(name: Sym): boolean;
  kindOf(name: Sym): 'macro' | 'fexpr' | undefined;
  /** Whether (FETCH (FUNCTION name)) will take this many values. */
  takes(name: Sym, count: number): boolean;
  /** Whether a program's ML rule mentions the name. */
  isInLine(name: Sym): boolean;
  expand(form: Pair): Value;
  /** Says that the statement being compiled will define a name when it runs. */
  claim(name: Sym, definer: string, at: Position): void;
  /** Carries out a declaration now. */
  declare(form: Value, at: Position): void;
  /** Keeps a declaration for the program to carry out when it runs; returns its number. */
  remember(form: Value): number;
  /** Lets a declaration of rules hold for the compiler to the end of the block; true if a later pass needs it. */
  holdInBlock(form: Value): boolean;
  /** A block's variables and statements, with its extensions of the program's tables put in terms of variables. */
  blockRules(variables: Value, statements: readonly Value[]): Value[];
  matcher(subject: Value, item: Value, at: Position): Value;
  template(item: Value, at: Position): Value;
}

/** The forms that no program may redefine. */
export const SPECIAL_FORMS: ReadonlySet<string> = new Set(
  'QUOTE SETQ COND AND OR PROGN PROG GO RETURN LAMBDA FUNCTION DE DF DM RULES RULES_ALSO DECLARE'.split(' '),
);

const ANGLES: Sym = sym('ANGLES');
const CLOSING_ANGLE: Sym = sym('>');

/** A primitive's one match: `output` in place of the input before `rest`. */
function yielding(output: Value, rest: Value, at: Position): Match {
  return new Match(new Pair(output, rest, at), rest, null);
}

function oneToken(expected: string | undefined, read: (cell: Pair, engine: Engine) => Value | undefined): Primitive {
  const replace = (input: Value, _at: Position, engine: Engine): Match | null => {
    const cell = cellAt(input);
    const output = cell === null ? undefined : read(cell, engine);
    return cell === null || output === undefined ? null : yielding(output, cell.cdr, cell.at);
  };
  return { replace, expected };
}

/** Gives (function power …) for an operator; if ⊗ follows it, the function is (_VECTOR function). */
function operator(expected: string | undefined, read: (cell: Pair, engine: Engine) => Value[] | undefined): Primitive {
  const replace = (input: Value, _at: Position, engine: Engine): Match | null => {
    const cell = cellAt(input);
    const parts = cell === null ? undefined : read(cell, engine);
    if (cell === null || parts === undefined) return null;
    const mark = cellAt(cell.cdr);
    if (mark?.car === VECTOR_MARK) parts[0] = list(sym('_VECTOR'), parts[0]);
    return yielding(listOf(parts, NIL, cell.at), mark?.car === VECTOR_MARK ? mark.cdr : cell.cdr, cell.at);
  };
  return { replace, expected };
}

function declaresRules(form: Value): boolean {
  return headOf(form) === 'RULES' || headOf(form) === 'RULES_ALSO';
}

const test = (holds: (...args: Value[]) => boolean): Primitive => ({ call: (args) => truth(holds(...args)) });

/** Links to the compiler's own tables, by name. */
function linker(part: 'whole' | 'seeds' = 'whole'): (name: Value) => Link {
  const links = new Map<Value, Link>();
  return (name) => links.get(name) ?? (links.set(name, new Link(name as Sym, true, part)).get(name) as Link);
}

export function parsingPrimitives(operators: Operators, definitions: Definitions): Record<string, Primitive> {
  const [whole, seeds] = [linker(), linker('seeds')];
  /** The first match of a table, with `>` closing a list or not. */
  const within = (angles: boolean, table: Value, input: Value, at: Position, engine: Engine): Match | null => {
    const { setting } = engine;
    engine.setting = Number(angles);
    const match = engine.replace(whole(table), input, at, 0);
    engine.setting = setting;
    return match && new Match(match.list, match.rest, match.by);
  };
  const notation = (read: (reader: NotationReader, at: Position) => Value): Primitive => ({
    replace: (input, at, engine) => {
      const reader = new NotationReader(input, (inner) => expression(inner, engine));
      const output = read(reader, at);
      return yielding(output, reader.rest, at);
    },
  });
  const expression = (reader: Reader, engine: Engine): Value => {
    const start = reader.cell;
    const match = within(false, sym('MLISP'), start, start.at, engine);
    if (match === null) throw syntaxError(engine, start);
    reader.rest = match.rest;
    if (reader.word !== ']' && engine.parsing && engine.furthest > reader.cell.at) throw syntaxError(engine, start);
    return (match.list as Pair).car;
  };
  const token = (type: keyof typeof ofType): Primitive => ({
    ...oneToken(undefined, ({ car }) => ofType[type](car)),
    open: true,
  });
  return {
    IDENTIFIER: token('IDENTIFIER'),
    NUMBER: token('NUMBER'),
    STRING: token('STRING'),
    NAME: oneToken('a name', ({ car }) =>
      operators.isName(car) ? car : car instanceof Marked ? ofType.IDENTIFIER(car) : undefined,
    ),
    TRANSLATED: oneToken(undefined, ({ car }) =>
      car instanceof Marked ? car.value : car instanceof Pair ? car : undefined,
    ),
    INFIX: operator(AN_OPERATOR, ({ car }, { setting }) => {
      const infix = setting === 1 && car === CLOSING_ANGLE ? undefined : operators.infix(car);
      return infix && [infix.name, infix.left, infix.right];
    }),
    PREFIX: operator(undefined, (cell) => {
      const prefix = operators.prefix(cell);
      return prefix && [prefix.name, prefix.power];
    }),
    REFUSED: {
      replace: (input, _at, engine) => {
        if (engine.parsing) throw syntaxError(engine, cellAt(input) as Pair);
        return null;
      },
    },
    SEXPRESSION: { ...notation((reader) => reader.expression()), open: true },
    RULES_NOTATION: notation((reader) => reader.declaration()),
    RULE_NOTATION: notation((reader) => reader.rule()),
    PATTERN_NOTATION: notation((reader) => reader.item('dec')),
    BRACES_NOTATION: notation((reader, at) => reader.braces(at)),
    LAP_NOTATION: notation((reader) => lapFunction(reader.expression(), reader)),
    // Takes a semicolon and the given token, or any function's name. A syntax error never suggests these.
    AFTER_SEMICOLON: {
      replace: (input, at) => {
        const [wanted, semicolon] = [(input as Pair).car, cellAt((input as Pair).cdr)];
        const next = semicolon?.car === sym(';') ? cellAt(semicolon.cdr) : null;
        if (next === null) return null;
        const found = wanted === sym('FUNCTION') ? operators.infix(next.car)?.name : next.car === wanted && wanted;
        return found ? yielding(found, next.cdr, at) : null;
      },
    },
    SEED: { replace: (input, at, engine) => engine.replace(seeds((input as Pair).car), (input as Pair).cdr, at, 0) },
    WITHIN: {
      replace: (input, at, engine) => {
        const { car: table, cdr: tokens } = (input as Pair).cdr as Pair;
        return within((input as Pair).car === ANGLES, table, tokens, at, engine);
      },
    },
    SCOPED: {
      replace: (input, at, engine) =>
        engine.registry.scoped(() => within(false, (input as Pair).car, (input as Pair).cdr, at, engine)),
    },
    NOTED: {
      call: ([form], at) => {
        if (MLISP2_DECLARATIONS.includes(headOf(form))) definitions.declare(form, at);
        if (declaresRules(form)) definitions.holdInBlock(form);
        return form;
      },
    },
    NEGATE: { call: ([n]) => negate(n as number) },
    FROM_OCTAL: {
      call: ([n], at) => {
        if (!/^[0-7]+$/.test(show(n))) throw new Fault(`${show(n)} is not an octal number`, at);
        return integer(BigInt(`0o${n}`));
      },
    },
    BLOCK_VARIABLES: { call: (declared) => listOf(blockVariables(declared, operators.dialect === 'stanford')) },
    IN_STANFORD_DIALECT: test(() => operators.dialect === 'stanford'),
    LACKS_ARGUMENTS: test(
      (variables, args) =>
        operators.dialect === 'stanford' &&
        itemsOf(variables).length > itemsOf(args).length &&
        !itemsOf(variables).some((variable) => headOf(variable) === 'REST'),
    ),
    IS_PUBLIC: test((name) => definitions.isPublic(name as Sym)),
  };
}

export function compilingPrimitives(definitions: Definitions): Record<string, Primitive> {
  const link = linker();
  const nothing = new Stream(NIL);
  const doing = (action: (args: Value[], at: Position) => void): Primitive => ({
    call: (args, at) => {
      action(args, at);
      return nothing;
    },
  });
  return {
    // (EACH table item …) calls the table on each item in turn; the table may be (table argument …).
    EACH: {
      emit: (input, out, at, engine) => {
        const { car: callee, cdr: items } = input as Pair;
        const [table, given] = callee instanceof Pair ? [link(callee.car), itemsOf(callee.cdr)] : [link(callee), []];
        let rest = items;
        for (; rest instanceof Pair; rest = rest.cdr)
          engine.call(table, out, listOf(given, new Pair(rest.car, NIL, rest.at)), at);
        if (rest !== NIL) throw new Fault(`a form cannot end in a dot, as this does before ${show(rest, BRIEF)}`, at);
      },
    },
    SCOPED_CALL: {
      emit: (input, out, at, engine) => {
        const { car: table, cdr: block } = input as Pair;
        const call = (): Builder => engine.registry.scoped(() => engine.call(link(table), out, block, at));
        if (itemsOf(block).some(declaresRules)) engine.deep.apart(call);
        else call();
      },
    },
    ERROR: {
      open: true,
      call: (parts, at) => {
        throw new Fault(errorMessage(parts), at);
      },
    },
    PLUS: { call: ([a, b]) => (a as number) + (b as number) },
    GREATERP: test((a, b) => isInteger(a) && isInteger(b) && a > b),
    LENGTH: { call: ([items]) => itemsOf(items).length },
    NUMBERED: { call: (items) => new Stream(listOf(items.map((item, i) => list(i + 1, item)))) },
    IS_SYMBOL: test((value) => value instanceof Sym),
    IS_ATOM: test((value) => !(value instanceof Pair)),
    IS_TAG: test((value) => (value instanceof Sym && value !== NIL && value !== T) || isInteger(value)),
    IS_SPECIAL_FORM: test((name) => name instanceof Sym && name.interned && SPECIAL_FORMS.has(name.name)),
    CAN_BIND: test(
      (variables, args) =>
        itemsOf(variables).length === itemsOf(args).length && headOf(cellAt(variables)?.car ?? NIL) !== 'REST',
    ),
    BUILT_IN: test((name) => definitions.isBuiltIn(name as Sym)),
    MAY_BE_ARRAY: test(
      (name) =>
        name instanceof Sym &&
        !(name.name.startsWith('_') || SPECIAL_FORMS.has(name.name)) &&
        !(definitions.isBuiltIn(name) && definitions.isFunction(name)),
    ),
    SUFFIXED: { call: ([name, suffix]) => sym(show(name) + show(suffix)) },
    IS_MACRO: test((name) => definitions.kindOf(name as Sym) === 'macro'),
    IS_FEXPR: test((name) => definitions.kindOf(name as Sym) === 'fexpr'),
    TAKES: test((name, count) => definitions.takes(name as Sym, count as number)),
    // Gives a LAMBDA instruction back as it is, having noted its source so that a closure can be saved.
    WITH_BODY: {
      call: ([instruction, body], _at, { registry }) => {
        BODIES.set(instruction as Pair, { body, extensions: registry.extensions() });
        return instruction;
      },
    },
    EXPAND: { call: ([form]) => definitions.expand(form as Pair) },
    CLAIM: doing(([definer, name], at) => definitions.claim(name as Sym, show(definer), at)),
    DECLARE_NOW: doing(([form], at) => definitions.declare(form, at)),
    REMEMBERED: { call: ([form]) => definitions.remember(form) },
    EXTEND_HERE: {
      call: ([form], at) => (definitions.holdInBlock(form) ? listOf([sym('EXTEND'), form], NIL, at) : nothing),
    },
    BLOCK_RULES: {
      emit: (input, out) => {
        const statements = itemsOf((input as Pair).cdr);
        const declares = statements.some(declaresRules);
        out.addAll(declares ? listOf(definitions.blockRules((input as Pair).car, statements)) : input);
      },
    },
    MATCHER_FORM: { call: ([subject, item], at) => definitions.matcher(subject, item, at) },
    TEMPLATE_FORM: { call: ([item], at) => definitions.template(item, at) },
  };
}

/** The message of ERROR: its arguments, or the items of its one list, with strings shown bare. */
export function errorMessage(parts: readonly Value[]): string {
  const items = parts.length === 1 && parts[0] instanceof Pair ? itemsOf(parts[0]) : parts;
  return items.map((item) => (typeof item === 'string' ? item : show(item, 10 * BRIEF))).join(' ');
}

// PARSE and RECOMPILE: translating a file, or some of its functions, into the session or onto another file.

import type { Statement } from '../../compiler/parser.js';
import { isDeclaration } from '../../compiler/translator.js';
import { decode } from '../../sexpr/decode.js';
import { Fault } from '../../sexpr/fault.js';
import { readable } from '../../sexpr/lisp-scanner.js';
import { cellAt, headOf, itemsOf, nth } from '../../sexpr/list.js';
import { BRIEF, layOut, show } from '../../sexpr/print.js';
import { Reader } from '../../sexpr/reader.js';
import type { Source } from '../../sexpr/source.js';
import { isInteger, NIL, Pair, type Position, Sym, sym, type Value } from '../../sexpr/value.js';
import { notationOf } from '../files.js';
import type { System } from '../system.js';

export const PROGRAM: Sym = sym('PROGRAM');
const DEFINERS: RegExp = /^(?:LET|[FL]?EXPR|MACRO|FUNCTION)$/;
const WIDTH = 100;

/** `(PARSE [area] [source [destination [evaluate]]])`. Its value is that of a program's own PROGRAM, or NIL. */
export function parse(system: System, written: readonly Value[], at: Position): Value {
  const { mlisp2, toolchain, pipeline } = system;
  const isArea = isInteger(nth(written[0] ?? NIL, 0));
  const [from = NIL, to = NIL, evaluate] = written.slice(Number(isArea));
  const source = from === NIL ? undefined : sourceNamed(system, from, at);
  const forms: Value[] = [];
  let value: Value = NIL;
  mlisp2.tokens.settle();
  if (mlisp2.productions.has(PROGRAM)) {
    value = mlisp2.tokens.readAll(PROGRAM, source ? new Reader(toolchain.parser.scan(source)) : mlisp2.tokens.reader);
    forms.push(value);
  } else if (source !== undefined) {
    for (const statement of toolchain.parser.statements(source, notationOf(source.name))) {
      forms.push(statement.form);
      if (evaluate !== NIL) for (const _ of pipeline.carryOut([statement]));
    }
  } else if (to !== NIL) throw new Fault('PARSE needs the name of a file to translate', at);
  if (to !== NIL) write(system, to, forms, at);
  return value;
}

/** `(_RECOMPILE (name …) from [to])`. Gives the definitions, unless they go onto a file. */
export function* recompile(system: System, declaration: Pair): Generator<Statement> {
  const [, names, from, to] = itemsOf(declaration);
  const { at } = declaration;
  const source = sourceNamed(system, from, at);
  const statements = definitionsIn(system, source, new Set(itemsOf(names)), at);
  if (to === undefined) return yield* statements;
  const forms = Array.from(statements, ({ form }) => form);
  if (system.pipeline.running) write(system, to, forms, at);
}

/** Only the wanted definitions, and the SPECIAL declarations before them, are parsed; the rest is only scanned. */
function* definitionsIn(system: System, source: Source, wanted: Set<Value>, at: Position): Generator<Statement> {
  const { parser } = system.toolchain;
  const reader = new Reader(parser.scan(source));
  let depth = 0;
  const top = Number(reader.word === 'BEGIN');
  while (wanted.size > 0) {
    if (reader.atEnd())
      throw new Fault(`${source.name} does not define ${[...wanted].map((f) => show(f)).join(' or ')}`, at);
    const { word, cell } = reader;
    const isSpecial = (word === 'SPECIAL' || word === 'PUBLIC') && depth === top;
    if (wanted.delete(nameDefinedAt(cell)) || isSpecial) {
      for (const form of parser.blockStatement(reader)) if (isDeclaration(form)) yield { form, at: cell.at };
    } else {
      depth += Number(word === 'BEGIN') - Number(word === 'END');
      if (reader.next() === sym("'")) reader.next();
    }
  }
}

function nameDefinedAt(start: Pair): Value {
  const { word } = new Reader(start);
  const token = (index: number): Value => {
    let cell: Pair | null = start;
    for (let i = 0; i < index && cell !== null; i++) cell = cellAt(cell.cdr);
    return cell?.car ?? NIL;
  };
  if (DEFINERS.test(word)) return token(2) === sym('(') || token(2) === sym('=') ? token(1) : NIL;
  if (word === 'RULES') return token(3) === sym('ALSO') ? NIL : token(2);
  return word === 'INLINE' ? token(3) : NIL;
}

/** A file is named by a string, NAME, NAME.EXT or (NAME . EXT). A name is also tried in lower case. */
function spellings(name: Value, at: Position, extension: string = ''): string[] {
  if (typeof name === 'string') return [name];
  const dotted = headOf(name) === '_GET' ? new Pair(nth(name, 1), nth(nth(name, 2), 1)) : name;
  const parts = dotted instanceof Pair ? [dotted.car, dotted.cdr] : [dotted];
  if (!parts.every((part) => part instanceof Sym || isInteger(part)))
    throw new Fault(`${show(name, BRIEF)} is not the name of a file`, at);
  const text = parts.map((part) => show(part)).join('.') + (parts.length === 1 ? extension : '');
  return [text, text.toLowerCase()];
}

function sourceNamed(system: System, name: Value, at: Position): Source {
  const { files, sources } = system;
  let refusal: unknown;
  for (const spelling of spellings(name, at)) {
    try {
      const path = files.using(spelling, at, (granted) => granted.resolve(spelling, sources.sourceAt(at)?.name));
      return sources.add(path, decode(files.using(path, at, (granted) => granted.read(path))), system.dialect);
    } catch (error) {
      refusal ??= error;
    }
  }
  throw refusal;
}

function write({ files, sources }: System, name: Value, forms: readonly Value[], at: Position): void {
  const [spelling] = spellings(name, at, '.LSP');
  const text = forms.map((form) => `${layOut(readable(form), WIDTH).join('\n')}\n`).join('\n');
  files.using(spelling, at, (granted) =>
    granted.write(granted.resolve(spelling, sources.sourceAt(at)?.name), new TextEncoder().encode(text)),
  );
}

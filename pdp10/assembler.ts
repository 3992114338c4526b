// Words, as the LAP table writes them, to memory. `assemble` gives every label and literal its place;
// `encode` makes the bits once the origin is known.
//
// An address is a number, a name, (+ a b …), (- a b), (- a), HERE, (LITERAL word) for a word kept after the
// code, (QUOTE c) for a LISP value, (CONSTANT c) for a word that holds one, or (VALUE v) for a global variable.

import { Fault } from '../sexpr/fault.js';
import { form, headOf, itemsOf, nth } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { Float, type Maker, NIL, Pair, type Position, Sym, sym, type Value } from '../sexpr/value.js';
import { HALF, NAMES, Register, UUOS, WORD } from './codegen/layout.js';
import { opcodeOf } from './machine/instructions.js';

/** One thing that the LAP table wrote. */
export interface Line {
  readonly word: Value;
  /** Its operator: INSTRUCTION, WORD, …; '' for a label. */
  readonly kind: string;
  /** The LAP that it came from. */
  readonly source: Value;
  readonly at: Position;
  /** The program's rule of LAP that wrote it. */
  readonly macro?: Maker;
  offset: number;
  size: number;
  /** How many words this function has pushed when control gets here, if the stack has been traced. */
  depth?: number;
}

export interface Assembly {
  /** The code, then its literals. */
  readonly lines: readonly Line[];
  readonly size: number;
  readonly labels: ReadonlyMap<Value, Line>;
  readonly literals: ReadonlyMap<Value, Line>;
  /** The LISP values that the code refers to. */
  readonly constants: ReadonlySet<Value>;
  /** The depth of the stack with each private variable on top. */
  readonly slots: ReadonlyMap<Value, number>;
}

/** What the code may refer to outside itself. */
export interface Outside {
  name(name: Sym): number | undefined;
  /** The word that represents a LISP value. */
  value(value: Value): number;
  /** The address of a global variable. */
  variable(name: Sym): number;
}

const HERE: Sym = sym('HERE');
const SIZELESS: ReadonlySet<string> = new Set(['', 'EQUATE', 'ENTRY', 'SLOTS', 'RELEASE', 'MARK', 'RESET']);
const SUB: number = opcodeOf('SUB') as number;
/** Scatters the keys of a dispatch table; the kernel's _DISPATCH multiplies by the same. */
export const SCATTER = 40503;

export function opcodeFor(name: Value): number | undefined {
  if (!(name instanceof Sym)) return typeof name === 'number' && name >= 0 && name < 0o1000 ? name : undefined;
  return opcodeOf(name.name) ?? (UUOS.indexOf(name.name) + 1 || undefined);
}

export function lineOf(word: Value, source: Value, at: Position, macro?: Maker): Line {
  const kind = headOf(word);
  const size =
    kind === 'BLOCK' ? Number(nth(word, 1)) : kind === 'CASES' ? 1 + tableSize(word) : SIZELESS.has(kind) ? 0 : 1;
  const line = { word, kind, source, at, macro, offset: 0, size };
  if (!(size >= 0 && size < HALF)) throw badLine(line, 'needs a number of words');
  const namesNothing = kind === 'LINK' && !(nth(word, 1) instanceof Sym && typeof nth(word, 2) === 'number');
  if (namesNothing) throw badLine(line, 'needs a number of arguments and the name of a function');
  return line;
}

export function badLine({ source, at, macro }: Line, complaint: string): Fault {
  return new Fault(`${show(source, BRIEF)} ${complaint}`, at)
    .madeBy(macro ?? null)
    .madeBy(source instanceof Pair ? source.by : null);
}

export function labelsOf(lines: readonly Line[]): Map<Value, Line> {
  const labels = new Map<Value, Line>();
  for (const line of lines) {
    if (line.kind !== '' && line.kind !== 'EQUATE') continue;
    const name = line.kind === '' ? line.word : nth(line.word, 1);
    if (labels.has(name)) throw badLine(line, 'is defined twice; in a rule, write :NAME for a fresh label');
    if (name instanceof Sym && name.interned && NAMES.has(name.name))
      throw badLine(line, 'already names a register or a constant');
    labels.set(name, line);
  }
  return labels;
}

/** The instruction that drops words from the stack. */
export function dropping(count: number): Value {
  return form('INSTRUCTION', SUB, Register.P, 0, form('LITERAL', form('HALVES', count, count)), 0);
}

export function assemble(code: readonly Line[], slots: ReadonlyMap<Value, number> = new Map()): Assembly {
  const lines = [...code];
  const literals = new Map<Value, Line>();
  const shared = new Map<Value, Line>();
  const constants = new Set<Value>();
  const visit = (address: Value, user: Line): void => {
    if (!(address instanceof Pair)) return;
    const [kind, operand] = [headOf(address), nth(address, 1)];
    if (kind === 'QUOTE' || kind === 'CONSTANT' || kind === 'VALUE') constants.add(operand);
    else if (kind !== 'LITERAL') for (const part of itemsOf(address.cdr)) visit(part, user);
    if (kind !== 'LITERAL' && kind !== 'CONSTANT') return;
    // An instruction in a literal is not shared, since an error in it is reported at the line that uses it.
    const key = kind === 'CONSTANT' ? operand : headOf(operand) === 'INSTRUCTION' ? address : sym(` ${show(operand)}`);
    const line = shared.get(key) ?? lineOf(kind === 'CONSTANT' ? address : operand, user.source, user.at);
    if (!shared.has(key)) lines.push(line);
    shared.set(key, line);
    literals.set(address, line);
  };
  let size = 0;
  for (const line of lines) {
    line.offset = size;
    size += line.size;
    if (line.kind === 'INSTRUCTION') visit(nth(line.word, 4), line);
    else if (line.kind === 'HALVES' || line.kind === 'WORD') visit(line.word, line);
    else if (line.kind === 'CASES') for (const arm of itemsOf((line.word as Pair).cdr)) constants.add(nth(arm, 0));
  }
  return { lines, size, labels: labelsOf(code), literals, constants, slots };
}

export function encode(assembly: Assembly, origin: number, outside: Outside): number[] {
  const encoder = new Encoder(assembly, origin, outside);
  const words: number[] = [];
  for (const line of assembly.lines) if (line.size > 0) encoder.encode(line, words);
  return words;
}

/** The value of each label and equated name. */
export function symbolsOf(assembly: Assembly, origin: number, outside: Outside): Map<Value, number> {
  const encoder = new Encoder(assembly, origin, outside);
  return new Map([...assembly.labels].map(([name, line]) => [name, encoder.evaluate(name, line)]));
}

class Encoder {
  private equating = 0;

  constructor(
    private readonly assembly: Assembly,
    private readonly origin: number,
    private readonly outside: Outside,
  ) {}

  encode(line: Line, words: number[]): void {
    const { word, kind } = line;
    const first = nth(word, 1);
    if (kind === 'INSTRUCTION') words.push(this.instruction(line));
    else if (kind === 'LINK')
      words.push(fields(nth(word, 3) === NIL ? 1 : 2, Math.min(this.field(nth(word, 2), HALF, line), 15), 0, 0, 0));
    else if (kind === 'HALVES') words.push(this.half(first, line) * HALF + this.half(nth(word, 2), line));
    else if (kind === 'CONSTANT') words.push(this.outside.value(first));
    else if (kind === 'BLOCK') for (let i = 0; i < line.size; i++) words.push(0);
    else if (kind === 'CASES') for (const entry of this.cases(line)) words.push(entry);
    else if (kind === 'WORD')
      words.push(first instanceof Float ? first.word : this.wrapped(this.evaluate(first, line), WORD, line));
    else throw badLine(line, `became ${show(word, BRIEF)}, which is not a word`);
  }

  evaluate(address: Value, line: Line): number {
    if (typeof address === 'number') return address;
    if (address instanceof Sym) return this.named(address, line);
    const operand = nth(address, 1);
    switch (headOf(address)) {
      case 'LITERAL':
      case 'CONSTANT': {
        const literal = this.assembly.literals.get(address);
        if (literal !== undefined) return this.origin + literal.offset;
        throw badLine(line, `has ${show(address, BRIEF)} in a field that is not an address`);
      }
      case 'QUOTE': {
        const word = this.outside.value(operand);
        return word < WORD / 2 ? word : word % HALF;
      }
      case 'VALUE':
        if (operand instanceof Sym) return this.outside.variable(operand);
        break;
      case '+':
      case '-': {
        const [first = 0, ...others] = itemsOf((address as Pair).cdr).map((part) => this.evaluate(part, line));
        const sum = others.reduce((a, b) => a + b, 0);
        return headOf(address) === '+' ? first + sum : others.length === 0 ? -first : first - sum;
      }
    }
    throw badLine(line, `has ${show(address, BRIEF)} where a number or an address must be`);
  }

  private instruction(line: Line): number {
    const [, opcode, ac, indirect, address, index] = itemsOf(line.word);
    if (index === undefined) throw badLine(line, `became ${show(line.word, BRIEF)}, which is not a word`);
    const start = [this.field(opcode, 0o1000, line), this.field(ac, 16, line), this.field(indirect, 2, line)] as const;
    const slot = this.assembly.slots.get(address);
    if (slot === undefined) return fields(...start, this.field(index, 16, line), this.half(address, line, true));
    if (index !== 0) throw badLine(line, 'indexes a private variable');
    return fields(...start, Register.P, this.wrapped(slot - (line.depth ?? slot), HALF, line));
  }

  /** A count of entries, then `key,,label` at the place that the key hashes to, or the next that is free. */
  private cases(line: Line): number[] {
    const size = line.size - 1;
    const table = new Array<number>(size).fill(0);
    for (const arm of itemsOf((line.word as Pair).cdr)) {
      const key = this.outside.value(nth(arm, 0));
      if (key >= HALF / 2)
        throw badLine(line, `can only tell symbols and small integers apart, not ${show(nth(arm, 0), BRIEF)}`);
      let place = (key * SCATTER) % size;
      while (table[place] !== 0) place = (place + size - 1) % size;
      table[place] = key * HALF + this.half(nth(arm, 1), line);
    }
    return [size, ...table];
  }

  private named(name: Sym, line: Line, orVariable: boolean = false): number {
    const label = this.assembly.labels.get(name);
    if (label?.kind === '') return this.origin + label.offset;
    if (label !== undefined) {
      if (++this.equating > 100) throw badLine(label, 'is defined in terms of itself');
      const value = this.evaluate(nth(label.word, 2), label);
      this.equating--;
      return value;
    }
    if (name === HERE) return this.origin + line.offset;
    const known = name.interned ? (NAMES.get(name.name) ?? this.outside.name(name)) : undefined;
    if (known !== undefined) return known;
    if (orVariable && name.interned && !isJump(nth(line.word, 1))) return this.outside.variable(name);
    throw badLine(line, `uses ${name.name}, which is an undefined label`);
  }

  private half(address: Value, line: Line, orVariable: boolean = false): number {
    return this.wrapped(
      address instanceof Sym ? this.named(address, line, orVariable) : this.evaluate(address, line),
      HALF,
      line,
    );
  }

  private wrapped(n: number, modulus: number, line: Line): number {
    if (n < -modulus / 2 || n >= modulus)
      throw badLine(line, `has ${n} out of range: the field holds ${Math.log2(modulus)} bits`);
    return n < 0 ? n + modulus : n;
  }

  private field(value: Value, limit: number, line: Line): number {
    const n = this.evaluate(value, line);
    if (n < 0 || n >= limit) throw badLine(line, `has ${show(value)} out of range: the field holds 0 to ${limit - 1}`);
    return n;
  }
}

export function fields(opcode: number, ac: number, indirect: number, index: number, address: number): number {
  return (opcode * 0o1000 + ac * 0o40 + indirect * 0o20 + index) * HALF + address;
}

/** AOBJP to JFCL, PUSHJ, JSR to JRA, and the JUMP, AOJ and SOJ families. */
export function isJump(opcode: Value): boolean {
  if (typeof opcode !== 'number') return false;
  const family = opcode & 0o770;
  return (
    family === 0o320 ||
    family === 0o340 ||
    family === 0o360 ||
    [0o243, 0o252, 0o253, 0o254, 0o255, 0o260, 0o264, 0o265, 0o266, 0o267].includes(opcode)
  );
}

/** The CAI, CAM, SKIP, AOS and SOS families and the tests, but for those that never skip. */
export function maySkip(opcode: number): boolean {
  if (opcode >= 0o600 && opcode < 0o700) return (opcode & 6) !== 0;
  return [0o300, 0o310, 0o330, 0o350, 0o370].includes(opcode & 0o770) && (opcode & 7) !== 0;
}

/** A prime that leaves a third of a dispatch table empty. */
function tableSize(cases: Value): number {
  for (let size = Math.ceil(itemsOf(cases).length * 1.5); ; size++) {
    let divisor = 2;
    while (divisor * divisor <= size && size % divisor !== 0) divisor++;
    if (divisor * divisor > size) return size;
  }
}

// Plain LAP for a bare machine: no kernel and no library, only a stack and a few routines that print.

import { assemble, encode, type Line, type Outside, symbolsOf } from '../pdp10/assembler.js';
import { MEMORY_WORDS } from '../pdp10/machine/word.js';
import { Session } from '../runtime/index.js';
import { Fault, Lisp70Error, locate } from '../sexpr/fault.js';
import { form, headOf, nth } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { Pair, type Position, sym, type Value } from '../sexpr/value.js';
import { type Image, Low, WAKE_CONSOLE } from './console.js';

const [ROUTINES_ORIGIN, ORIGIN, STACK_SIZE] = [0o200, 0o1000, 0o100000];
const STACK = MEMORY_WORDS - STACK_SIZE - 0o100;

/** Each takes accumulator 1, and keeps every accumulator. The machine starts at the first word. */
const ROUTINES = `
  (MOVE P (LITERAL (HALVES -${STACK_SIZE} ${STACK - 1}))) (PUSHJ P _START) (HALT HERE)
PRINT_NEWLINE
  (PUSH P 1) (MOVEI 1 10) (PUSHJ P PRINT_CHARACTER) (JRST _POP_1)
PRINT_CHARACTER
  (PUSH P 1) (CAIE 1 10) (JRST _SEND)
  (MOVEI 1 13) (PUSHJ P PRINT_CHARACTER) (MOVEI 1 10)
_SEND
  (ANDI 1 255) (IORI 1 400Q) (MOVEM 1 ${Low.TYPED_OUT}) (WORD ${WAKE_CONSOLE})
  (SKIPE 0 ${Low.TYPED_OUT}) (JRST (- HERE 1))
  (JRST _POP_1)
PRINT_TEXT
  (PUSH P 1) (PUSH P 2) (MOVE 2 1)
_NEXT_BYTE
  (SKIPN 1 0 2) (JRST _POP_2) (PUSHJ P PRINT_CHARACTER) (AOJA 2 _NEXT_BYTE)
PRINT_OCTAL
  (PUSH P 1) (PUSH P 2) (MOVE 2 1) (PUSH P (LITERAL (WORD 12)))
_NEXT_OCTAL
  (MOVEI 1 6) (LSHC 1 3) (PUSHJ P PRINT_CHARACTER) (SOSLE 0 0 P) (JRST _NEXT_OCTAL)
  (POP P 2) (JRST _POP_2)
% Takes off one digit before it changes the sign, since the most negative word has no opposite. %
PRINT_NUMBER
  (PUSH P 1) (PUSH P 2) (JUMPGE 1 _DIGITS)
  (MOVEI 1 45) (PUSHJ P PRINT_CHARACTER) (MOVE 1 -1 P)
_DIGITS
  (IDIVI 1 10) (MOVM 1 1) (CAIE 1 0) (PUSHJ P PRINT_NUMBER)
  (MOVM 1 2) (ADDI 1 48) (PUSHJ P PRINT_CHARACTER)
_POP_2 (POP P 2)
_POP_1 (POP P 1)
  (POPJ P)
% Location 41 calls this. %
_UNHANDLED (WORD 0) (WORD 700000000000Q)
`;

export interface Program extends Image {
  /** The error to give when the machine was stopped at an address. */
  explain(message: string, address: number, read: (address: number) => number): Lisp70Error;
}

/** Throws a `Lisp70Error` for a mistake in the text. */
export function assembleBare(text: string, name: string): Program {
  const session = new Session();
  const { toolchain, sources } = session.system;
  const linesIn = (file: string, lap: string): Line[] =>
    [...toolchain.parser.statements(sources.add(file, lap), 'lisp')].flatMap(({ form: item, at }) =>
      expanded(item, at).flatMap((each) => toolchain.generator.linesOf([each], at)),
    );
  return session.guarded(() => {
    const [routines, program] = [assemble(linesIn('<routines>', ROUTINES)), assemble(linesIn(name, text))];
    if (program.size === 0) throw new Fault(`${name} has no instructions`);
    const unusable = program.lines.find(({ kind, offset, size }) => kind === 'LINK' || ORIGIN + offset + size > STACK);
    if (unusable?.kind === 'LINK')
      throw new Fault('a bare machine has no LISP functions to CALL; use (PUSHJ P label)', unusable.at);
    if (unusable !== undefined) throw new Fault('the program does not fit in memory', unusable.at);

    const start = ORIGIN + (program.labels.get(sym('START'))?.offset ?? 0);
    const inRoutines = outsideOf(new Map([[sym('_START'), start]]), []);
    const symbols = symbolsOf(routines, ROUTINES_ORIGIN, inRoutines);
    const words = new Float64Array(MEMORY_WORDS);
    words.set(encode(routines, ROUTINES_ORIGIN, inRoutines), ROUTINES_ORIGIN);
    words.set(encode(program, ORIGIN, outsideOf(symbols, program.lines)), ORIGIN);
    const unhandled = symbols.get(sym('_UNHANDLED')) as number;
    words[0o41] = words[0o61] = 0o264000000000 + unhandled;

    const explain: Program['explain'] = (message, stoppedAt, read) => {
      const trapped = stoppedAt === unhandled + 1;
      const address = trapped ? (read(unhandled) % MEMORY_WORDS) - 1 : stoppedAt;
      const lineAt = (at: number): Line | undefined =>
        program.lines.find(({ offset, size }) => at >= ORIGIN + offset && at < ORIGIN + offset + size);
      const where = `the word at address ${address.toString(8)}`;
      const complaint = lineAt(address)
        ? `${where} is not an instruction, and no handler is in location 41`
        : `control has left the program, and reached ${where}; end with (HALT) or (POPJ P)`;
      const fault = new Fault(trapped ? complaint : message, (lineAt(address) ?? lineAt(address - 1))?.at);
      return new Lisp70Error(locate(fault, 'error', sources));
    };
    return { words, start: ROUTINES_ORIGIN, explain };
  });
}

/** `(TEXT "…")` is its bytes in UTF-8, one to a word, and then a zero. */
function expanded(item: Value, at: Position): Value[] {
  if (headOf(item) !== 'TEXT') return [item];
  const text = nth(item, 1);
  if (typeof text !== 'string') throw new Fault(`${show(item, BRIEF)} needs a string`, at);
  return [...new TextEncoder().encode(text), 0].map((byte) => form('WORD', byte));
}

function outsideOf(symbols: ReadonlyMap<Value, number>, lines: readonly Line[]): Outside {
  const refuse = (value: Value, complaint: string): never => {
    const has = (part: Value): boolean => part === value || (part instanceof Pair && (has(part.car) || has(part.cdr)));
    const at = lines.find(({ source }) => source instanceof Pair && has(source.cdr))?.at;
    throw new Fault(`${show(value, BRIEF)} ${complaint}`, at);
  };
  return {
    name: (name) => symbols.get(name),
    value: (value) => refuse(value, 'is a LISP value, and a bare machine has none'),
    variable: (name) => refuse(name, 'is an undefined label'),
  };
}

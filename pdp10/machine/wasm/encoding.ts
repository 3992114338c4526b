// The WebAssembly binary format: as much of it as the machine's generated modules need.
// Every module imports the machine's memory and exports its functions by position, as "0", "1" and so on.
// None imports a JavaScript function: V8 compiles a wrapper for each, which costs more than a small module does.

export const Op = {
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  return: 0x0f,
  callIndirect: 0x11,
  drop: 0x1a,
  select: 0x1b,
  localGet: 0x20,
  localSet: 0x21,
  i32LoadByte: 0x2d,
  i32Const: 0x41,
  i64Const: 0x42,
  i32Eqz: 0x45,
  eqz: 0x50,
  eq: 0x51,
  ne: 0x52,
  lt: 0x53,
  gt: 0x55,
  le: 0x57,
  ge: 0x59,
  i32And: 0x71,
  i32Or: 0x72,
  i32Shl: 0x74,
  clz: 0x79,
  popcnt: 0x7b,
  add: 0x7c,
  sub: 0x7d,
  mul: 0x7e,
  div: 0x7f,
  rem: 0x81,
  and: 0x83,
  or: 0x84,
  xor: 0x85,
  shl: 0x86,
  sar: 0x87,
  shr: 0x88,
  wrap: 0xa7,
  extend: 0xad,
} as const;

/** Loads and stores of 1, 2, 4 and 8 bytes, zero-extended to 64 bits. */
export const LOADS = [0x31, 0x33, 0x35, 0x29];
export const STORES = [0x3c, 0x3d, 0x3e, 0x37];

export const I64 = 0x7e;
export const NO_RESULT = 0x40;

export function writeUnsigned(bytes: number[], value: number): void {
  let rest = value;
  for (; rest > 0x7f; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest);
}

export function writeSigned(bytes: number[], value: number): void {
  let rest = value;
  for (; rest < -0x40 || rest >= 0x40; rest = Math.floor(rest / 0x80)) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest & 0x7f);
}

/** All functions take and return 64-bit integers, so the number of parameters serves as the type's index. */
export interface FunctionCode {
  readonly parameters: number;
  readonly locals: number;
  readonly body: readonly number[];
}

const MOST_PARAMETERS = 4;

export const FUNCTION_TABLE = 0;

export interface Imports {
  /** `machine.table`. V8 copies a table into each instance that imports it, so only one module should. */
  readonly table?: boolean;
}

const Section = { type: 1, import: 2, function: 3, export: 7, code: 10 } as const;
const Kind = { function: 0, table: 1, memory: 2 } as const;
const PREAMBLE = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
const ANY_SIZE = [0, 0];

function unsigned(value: number): number[] {
  const bytes: number[] = [];
  writeUnsigned(bytes, value);
  return bytes;
}

const name = (text: string): number[] => [text.length, ...Array.from(text, (letter) => letter.charCodeAt(0))];
const imported = (field: string, ...kind: number[]): number[] => [...name('machine'), ...name(field), ...kind];

/** Bytes are gathered in pieces and copied once, because a region's code runs to a hundred kilobytes. */
type Pieces = (readonly number[])[];

const lengthOf = (pieces: Pieces): number => pieces.reduce((length, piece) => length + piece.length, 0);
const sized = (pieces: Pieces): Pieces => [unsigned(lengthOf(pieces)), ...pieces];
const section = (id: number, count: number, items: Pieces): Pieces => [[id], ...sized([unsigned(count), ...items])];

const TYPES = Array.from({ length: MOST_PARAMETERS + 1 }, (_, count) => [
  FUNCTION_TYPE,
  count,
  ...Array(count).fill(I64),
  1,
  I64,
]);
const MEMORY_IMPORT = imported('memory', Kind.memory, ...ANY_SIZE);
const TABLE_IMPORT = imported('table', Kind.table, FUNCTION_REFERENCE, ...ANY_SIZE);

export function compileModule(functions: readonly FunctionCode[], { table }: Imports = {}): WebAssembly.Module {
  const imports = table ? [MEMORY_IMPORT, TABLE_IMPORT] : [MEMORY_IMPORT];
  const types = functions.map((code) => [code.parameters]);
  const exports = functions.map((_, i) => [...name(String(i)), Kind.function, ...unsigned(i)]);
  const bodies = functions.flatMap((code) => sized([[1, ...unsigned(code.locals), I64], code.body, [Op.end]]));
  const pieces = [
    PREAMBLE,
    ...section(Section.type, TYPES.length, TYPES),
    ...section(Section.import, imports.length, imports),
    ...section(Section.function, functions.length, types),
    ...section(Section.export, functions.length, exports),
    ...section(Section.code, functions.length, bodies),
  ];
  const bytes = new Uint8Array(lengthOf(pieces));
  let offset = 0;
  for (const piece of pieces) {
    bytes.set(piece, offset);
    offset += piece.length;
  }
  return new WebAssembly.Module(bytes);
}

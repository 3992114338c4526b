// The file that a session is saved in. docs/workbench.md describes it, and every later release must read every
// earlier version; so nothing here is an address, a register or a compiled instruction.

export const VERSION = 1;

/** An integer, an interned symbol, `[n]` for the n-th object, or a list that is program text. */
export type Term = number | string | readonly [number] | SavedList;

export interface SavedList {
  readonly list: readonly Term[];
  readonly tail?: Term;
  /** Where each item was written: 1 plus its offset in the sources laid end to end, or 0. */
  readonly at?: readonly number[];
}

export type ArrayKind = 'ANY' | 'INTEGER' | 'REAL';

export type SavedObject =
  | readonly ['cons', car: Term, cdr: Term]
  | readonly ['symbol' | 'string', text: string]
  | readonly ['integer' | 'float', digits: string]
  | readonly ['stream', items: Term]
  | readonly ['marked', table: Term, value: Term]
  | readonly ['array', kind: ArrayKind, bounds: readonly (readonly [low: Term, high: Term])[], items: readonly Term[]]
  | readonly ['record', name: Term, fields: readonly Term[], values: readonly Term[]]
  | readonly ['built-in', name: string, arity: number]
  | readonly ['function', lambda: number, variables: readonly Term[]];

export interface SavedLambda {
  readonly name: string;
  readonly parameters: Term;
  readonly body: Term;
  /** What it captures. A closure holds a `shared` variable as a cons, whose CAR is the value. */
  readonly variables: readonly { readonly declaration: Term; readonly shared: boolean }[];
  /** How many of the declarations had been made when it was compiled. */
  readonly after: number;
  readonly dialect: string;
}

export type SavedDeclaration =
  { readonly form: Term; readonly at: number } | { readonly define: Term; readonly as: Term; readonly fexpr: boolean };

export interface SavedSymbol {
  readonly symbol: Term;
  readonly value?: Term;
  readonly properties?: readonly (readonly [indicator: Term, value: Term])[];
}

export interface SavedSession {
  readonly dialect: string;
  readonly sources: readonly { readonly name: string; readonly text: string }[];
  readonly declarations: readonly SavedDeclaration[];
  readonly lambdas: readonly SavedLambda[];
  readonly symbols: readonly SavedSymbol[];
  readonly objects: readonly SavedObject[];
}

/** The file is not a session that this release can open. The message names it. */
export class SessionFileError extends Error {}

const HEADER = /^LISP70 SESSION (\d+) (\d+) ([0-9a-f]{8})$/;
const NEWLINE = 10;

export function encodeSession(session: SavedSession): Uint8Array {
  const section = ([key, value]: [string, unknown]): string =>
    `"${key}": ${Array.isArray(value) && value.length > 0 ? `[\n${value.map((item) => JSON.stringify(item)).join(',\n')}\n]` : JSON.stringify(value)}`;
  const json = `{\n${Object.entries(session).map(section).join(',\n')}\n}\n`;
  const body = new TextEncoder().encode(json);
  return new TextEncoder().encode(`LISP70 SESSION ${VERSION} ${body.length} ${checksum(body)}\n${json}`);
}

export function decodeSession(bytes: Uint8Array, name: string): SavedSession {
  const end = bytes.subarray(0, 100).indexOf(NEWLINE);
  const header = new TextDecoder().decode(bytes.subarray(0, end < 0 ? 100 : end));
  if (!header.startsWith('LISP70 SESSION')) throw new SessionFileError(`${name} is not a saved session`);
  const version = Number(/^LISP70 SESSION (\d+)/.exec(header)?.[1]);
  if (version > VERSION)
    throw new SessionFileError(
      `${name} is a session of version ${version}, and this release reads only up to version ${VERSION}`,
    );
  const [, , length, sum] = HEADER.exec(header) ?? [];
  const body = bytes.subarray(end + 1);
  if (sum === undefined || end < 0 || version < 1) throw damaged(name, 'its first line is not whole');
  if (body.length !== Number(length))
    throw damaged(name, `it has ${body.length} bytes after its first line, not ${length}`);
  if (checksum(body) !== sum) throw damaged(name, 'its checksum does not match');
  try {
    const session: SavedSession = JSON.parse(new TextDecoder().decode(body));
    const { sources, declarations, lambdas, symbols, objects } = session;
    if ([sources, declarations, lambdas, symbols, objects].every(Array.isArray)) return session;
  } catch {}
  throw damaged(name, 'its contents are not those of a session');
}

export function damaged(name: string, how: string): SessionFileError {
  return new SessionFileError(`${name} is damaged: ${how}`);
}

/** The CRC-32 of zip and PNG. */
export function checksum(bytes: Uint8Array): string {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return (~crc >>> 0).toString(16).padStart(8, '0');
}

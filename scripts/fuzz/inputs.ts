// Inputs that are nearly right, since those get furthest: real programs with a few tokens or bytes changed, and
// forms, rules, ML and LAP that have the right words in random places.

import { readdirSync, readFileSync } from 'node:fs';
import { INSTRUCTIONS } from '../../ml/instructions.js';
import type { Random } from './random.js';

const ATOMS = `A B X Y L F G NIL T 0 1 2 -1 7 4096 262144 34359738368 -34359738369 99999999999999999999 1.5 0.0 1E38 17Q
  "" "text" "é" "\`\${x}" __proto__ constructor ?t?o?S?t?r?i?n?g ?( _EOF_`;
const TOKENS = `${ATOMS} ( ) ( ) [ ] { } < > , , ; ; ; . : :: ... ' ← → →→ ↔ = + - * / ↑ @ ∧ ∨ ¬ ⊗ % " ? … − “ ” ’ \u200b \x01
  IF THEN ELSE ALSO BEGIN END FOR NEW IN ON TO BY DO COLLECT WHILE UNTIL CASE OF EXPR FEXPR LEXPR MACRO FUNCTION LAMBDA
  RULES RULE RETURN GO PUBLIC PRIVATE INTEGER REAL SELECT FROM LISP MATCHES ALT AND NOT OPT REP M AHEAD BEHIND COMMENT
  LANGUAGE REQUIRE LET MEAN DEFINE INLINE OCTAL RECORD MODULE EXPORTS PRINT CAR CDR CONS MLISP COMPILE INVERSE`;
const HEADS = `QUOTE SETQ COND AND OR PROGN PROG GO RETURN LAMBDA FUNCTION DE DF DM DECLARE RULES RULES_ALSO RULE LITERAL
  COLON SEGMENT CALL VALUE LIST CONS CAR CDR PLUS TIMES EQ EQUAL LESSP APPLY EVAL ERRSET ALL SUCCEEDS CHOICE FAILURE
  PROCESS LABEL SELECTQ DEFPROP DEFINE PUBLIC INTEGER REST SPECIFICITY REQUIRE ARG F G
  _LOOP _CASE _CASES _SELECT _MATCHES _TEMPLATE _TAGBODY _INDEX _EXTEND _CLEAR _LET _OPERATORS _INLINE _VECTOR`;
const OPERATORS = `MOVE MOVEI MOVEM PUSH POP PUSHJ POPJ JRST JUMPE SKIPA CAME ADD SUB HALT CALL JCALL WORD HALVES BLOCK
  CASES EQUATE ENTRY SLOTS RELEASE MARK RESET LITERAL QUOTE CONSTANT VALUE INSTRUCTION LINK + - FROB`;
const FIELDS = 'P VAL T1 0 1 15 16 -1 262143 262144 L1 L2 HERE X @ NIL 1.5 "s" 99999999999999999999';

const TOKEN: RegExp = /"[^"]*"|[\w.]+|→→|::|\S/gu;

/** The programs of the tests, each as its statements, and those as their tokens. */
export function corpus(): string[][][] {
  const folder = new URL('../../test/programs/', import.meta.url);
  const cases = readdirSync(folder).flatMap((file) =>
    file.endsWith('.cases') ? readFileSync(new URL(file, folder), 'utf8').split(/^=== .*\n/m) : [],
  );
  const programs = cases.map((text) => text.split(/^--- /m)[0]).filter((text) => text.length > 0 && text.length < 900);
  const spaced = (text: string): string[] => text.split(new RegExp(`((?:${TOKEN.source})\\s*)`, 'u')).filter(Boolean);
  return programs.map((text) => text.split(/(?<=;\n)(?=\S)/).map(spaced));
}

export class Inputs {
  constructor(private readonly random: Random) {}

  tokens(): string {
    return this.random.some(12, () => this.random.word(TOKENS), this.random.oneIn(6) ? '' : ' ');
  }

  mutated(tokens: readonly string[]): string {
    const { random } = this;
    const result = [...tokens];
    for (let changes = 1 + random.below(2); changes > 0; changes--) {
      const put = random.pick([[], [`${random.word(TOKENS)} `], [`${random.word(ATOMS)} `], [random.pick(tokens)]]);
      result.splice(random.below(result.length + 1), random.pick([0, 1, 1, 1, 3]), ...put);
    }
    return result.join('');
  }

  bytes(text: string): Uint8Array {
    const { random } = this;
    const bytes = Buffer.from(random.pick(['', '\ufeff', '#!x\r']) + text, random.pick(['utf8', 'utf16le', 'latin1']));
    for (let changes = random.below(3); changes > 0; changes--)
      bytes[random.below(bytes.length + 1)] = random.below(256);
    return bytes;
  }

  form(): string {
    return this.list(HEADS, ATOMS, 3);
  }

  /** A call of a built-in function, with arguments of any type. */
  call(names: readonly string[]): string {
    const { random } = this;
    const argument = (): string =>
      random.pick([`'${random.word(ATOMS)}`, `'${this.list(HEADS, ATOMS, 2)}`, "'(1 2 3)", '(LAMBDA (X) X)', 'X']);
    return `(SETQ X (${random.pick(names)} ${random.some(3, argument)}))`;
  }

  ml(): string {
    const heads = `${[...INSTRUCTIONS.keys()].join(' ')} FETCH FETCH CONSTANT VARIABLE FUNCTION`;
    const usual = ['(FETCH (CONSTANT 1))', '(FETCH (VARIABLE X))', '(LABEL L1)', '(DJUMPF L1)', '(DROP)', '(BIND X)'];
    const instruction = (): string =>
      this.random.oneIn(2) ? this.random.pick(usual) : this.list(heads, 'L1 L2 X CAR F 0 1 2 9 NIL T "s"', 2);
    return this.random.some(4, instruction);
  }

  lap(): string {
    return this.random.some(3, () =>
      this.random.oneIn(6) ? this.random.word(FIELDS) : this.list(OPERATORS, FIELDS, 2),
    );
  }

  rules(name: string): string {
    const { random } = this;
    const rule = (): string => `${this.pattern(2)} ${random.word('→ → → →→ ↔')} ${this.template(2)}`;
    return `RULES OF ${name} ${random.pick(['', '', 'BY APPEARANCE', 'ALSO'])} = ${rule()}, ${random.some(2, rule, ', ')};`;
  }

  data(): string {
    return this.random.some(4, () => this.random.pick(['A', 'B', '1', '()', '(A B)', '(A (B) 1)']));
  }

  private pattern(depth: number): string {
    const { random } = this;
    const inner = (): string => this.pattern(depth - 1);
    const nested = [
      () => `(${inner()})`,
      () => `{${random.word('NOT AHEAD BEHIND OPT')} ${inner()}}`,
      () => `{${random.word('ALT AND')} ${inner()} | ${inner()}}`,
      () => `{REP ${random.word('0 1 2')} ${random.word('M M 2')} {${inner()}} ${inner()}}`,
    ];
    const plain = 'A B 1 :X :Y ::X ::Z ... <F> <G> <F>:X <G>:Y <NUMBER> <IDENTIFIER>:X [X] [=X] [ATOM(Y)]';
    return random.some(3, () => (depth > 0 && random.oneIn(3) ? random.pick(nested)() : random.word(plain)));
  }

  private template(depth: number): string {
    const { random } = this;
    const inner = (): string => this.template(depth - 1);
    const nested = [
      () => `(${inner()})`,
      () => `<G ${inner()}>`,
      () => `{${inner()}}@${random.word('F G INVERSE(G)')}`,
    ];
    const plain = 'A B A B 1 :X :X :Y ::X [X] <G>:X';
    return random.some(2, () => (depth > 0 && random.oneIn(3) ? random.pick(nested)() : random.word(plain)));
  }

  private list(heads: string, atoms: string, depth: number): string {
    const { random } = this;
    const item = (): string => (depth > 1 && random.oneIn(2) ? this.list(heads, atoms, depth - 1) : random.word(atoms));
    const tail = random.oneIn(40) ? ` . ${item()}` : '';
    return `(${random.oneIn(6) ? item() : random.word(heads)} ${random.some(3, item)}${tail})`;
  }
}

// Feeds a session inputs of one kind after another. Any answer is right, and so is a `Lisp70Error`; a finding is
// any other exception, an input that does not end, or a session that cannot go on afterwards.

import { createContext, Script } from 'node:vm';
import { check } from '../../runtime/check.js';
import { DIALECTS, Lisp70Error, Session } from '../../runtime/index.js';
import { Interruption } from '../../runtime/runner.js';
import { decode } from '../../sexpr/decode.js';
import { corpus, Inputs } from './inputs.js';
import { Random } from './random.js';

export interface Finding {
  /** `fuzz(seed)` finds it again. */
  readonly seed: number;
  readonly input: string;
  readonly problem: string;
}

/** A round is this many inputs of one kind, given to one session. */
export const ROUND = 100;
/** What one input may use. The real limits are tested elsewhere, and take too long to reach this often. */
const INSTRUCTIONS = 50_000;
const STEPS = 50_000;
/** In milliseconds. Far above what any limit takes to reach, so that a busy computer makes no false finding. */
const LONGEST_ROUND = 100_000;

const PASS_THROUGH = `RULES OF COMPILE ALSO = (ML_IS ::CODE) → ::CODE, (LAP_IS ::CODE) → (LAP_IS ::CODE) (FETCH (CONSTANT 1));
  RULES OF ML ALSO = (LAP_IS ::CODE) → ::CODE;`;
const USES_F = 'RULES OF MLISP ALSO = TRY <F>:X STOP → (QUOTE :X);';

type Trial = readonly [input: string, use?: (session: Session, input: string) => unknown];

const programs: string[][][] = corpus();
const evaluated: NonNullable<Trial[1]> = (session, input) => session.evaluate(input, 'fuzz.l70');
const asLisp: Trial[1] = (session, input) => session.evaluate(input, 'fuzz.lsp');
/** ML and LAP are assembled and loaded, but not run: a program that writes its own code can do anything to the machine. */
const loaded: Trial[1] = (session, input) => session.list(input, 'code', 'fuzz.lsp');

/** Each kind gives an endless series of trials. */
const KINDS: Readonly<Record<string, (random: Random, inputs: Inputs, session: Session) => Iterable<Trial>>> = {
  *tokens(random, inputs) {
    for (;;) yield [inputs.tokens(), random.oneIn(3) ? asLisp : undefined];
  },
  *bytes(random, inputs) {
    for (;;) yield [decode(inputs.bytes(random.pick(random.pick(programs)).join(''))), compiled];
  },
  *programs(random, inputs) {
    for (;;) {
      const program = random.pick(programs);
      const use = /\b(?:ML|LAP|PEEPHOLE|INLINE|_\w+)\b/.test(program.flat().join('')) ? compiled : undefined;
      for (const statement of program) for (let i = 0; i < 4; i++) yield [inputs.mutated(statement), use];
    }
  },
  *checked(random, inputs) {
    const use: Trial[1] = (session, text) => check(session, [{ name: 'fuzz.l70', text }]);
    for (;;) yield [`${inputs.mutated(random.pick(random.pick(programs)))} ${inputs.tokens()}`, use];
  },
  *forms(_random, inputs) {
    for (;;) yield [inputs.form(), asLisp];
  },
  *calls(_random, inputs, { system }) {
    const names = system.library.all.map(({ name }) => name).filter((name) => !name.startsWith('_'));
    for (;;) yield [inputs.call(names), asLisp];
  },
  *read(_random, inputs) {
    for (;;) yield [`NEXT(SOURCE_POINTER("${inputs.tokens().replaceAll('"', '""')}", 'SEXPRESSION));`];
  },
  *rules(random, inputs) {
    for (yield [`${inputs.rules('F')} ${USES_F}`]; ; ) {
      yield [inputs.rules(random.word('F G'))];
      for (const call of ['F({#})', '{#}@F', 'TRY # STOP', 'TRY # STOP']) yield [call.replace('#', inputs.data())];
    }
  },
  *ml(_random, inputs) {
    for (yield [PASS_THROUGH]; ; ) yield [`(DE F (X) (ML_IS ${inputs.ml()}))`, loaded];
  },
  *lap(_random, inputs) {
    for (yield [PASS_THROUGH]; ; ) yield [`(DE F (X) (LAP_IS ${inputs.lap()}))`, loaded];
  },
};

export const KIND_NAMES: readonly string[] = Object.keys(KINDS);

/** The kinds that compile whole programs or tables are slow, so the others come round more often. */
const QUICK: readonly string[] = ['tokens', 'ml', 'lap', 'forms', 'tokens'];
const TURNS: readonly string[] = [...KIND_NAMES, ...Array.from({ length: 6 }, () => QUICK).flat()];

export function kindOf(seed: number): string {
  return TURNS[seed % TURNS.length];
}

function compiled(session: Session, input: string): void {
  session.compile(input, 'fuzz.l70', () => {});
}

const timed = { script: new Script('round()'), context: createContext({ round: undefined }) };

/** One round. The seed decides its kind, its settings and its inputs. */
export function fuzz(seed: number, most: number = ROUND): Finding[] {
  const random = new Random(seed);
  const kind = kindOf(seed);
  const dialect = ['tokens', 'bytes', 'forms'].includes(kind) && random.oneIn(3) ? random.pick(DIALECTS) : 'lisp70';
  const quiet = { output: () => {}, warn: () => {} };
  const session = new Session({ ...quiet, dialect, optimise: !random.oneIn(4), maxInstructions: INSTRUCTIONS });
  const findings: Finding[] = [];
  let [latest, steps] = ['', 0];
  session.system.toolchain.engine.watchSteps = (more) => {
    steps += more;
    if (steps > STEPS) throw new Interruption('this input has had its share');
  };
  const found = (error: unknown): void => {
    findings.push({ seed, input: latest, problem: String((error as Error).stack ?? error) });
  };
  timed.context.round = (): void => {
    let count = 0;
    for (const [input, use = evaluated] of KINDS[kind](random, new Inputs(random), session)) {
      [latest, steps] = [input, 0];
      try {
        use(session, input);
      } catch (error) {
        if (!(error instanceof Lisp70Error)) found(error);
      }
      if (++count === most) return;
    }
  };
  try {
    timed.script.runInContext(timed.context, { timeout: LONGEST_ROUND, displayErrors: false });
  } catch (error) {
    found(error);
    return findings;
  }
  const problem = damageTo(session);
  return problem === undefined ? findings : [...findings, { seed, input: '(the whole round)', problem }];
}

/** Calls built-in functions directly, since the round may have changed the compiler in any way. */
function damageTo(session: Session): string | undefined {
  try {
    const answer = JSON.stringify(session.call('_REVERSE', [1, 'two', [3]]));
    return answer === '[[3],"two",1]' ? undefined : `the session now reverses a list to ${answer}`;
  } catch (error) {
    return /memory is full/.test(String(error)) ? undefined : `the session is no longer usable: ${error}`;
  }
}

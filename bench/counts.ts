// What can be counted exactly, on the emulated machine: these figures are the same on any host.

import { Register } from '../pdp10/codegen/layout.js';
import { Pdp10 } from '../pdp10/machine/pdp10.js';
import { fieldsOf } from '../pdp10/machine/word.js';
import { Session } from '../runtime/index.js';
import { JOBS, sourceOf } from './jobs.js';
import { assemble, loadProgram } from './machine/assemble.js';
import { KERNELS } from './machine/kernels.js';
import { check } from './process.js';
import { count, percent, type Row, times } from './report.js';

interface Cost {
  readonly instructions: number;
  readonly nanoseconds: number;
}

function sessionWith(definitions: string): Session {
  const session = new Session();
  session.run(definitions);
  return session;
}

function costOf(session: Session, expression: string, expected: unknown): Cost {
  const { instructions, nanoseconds } = session;
  check(expression, session.evaluate(expression), expected);
  return { instructions: session.instructions - instructions, nanoseconds: session.nanoseconds - nanoseconds };
}

/** The KA10 time of compiled TAK(18, 12, 6) over that of the hand-written kernel. */
export function takOverKernel(job: 'tak' | 'tak-integer'): number {
  const cpu = new Pdp10();
  loadProgram(cpu, assemble(KERNELS[0].source(1)));
  cpu.run();
  check('the TAK kernel', cpu.read(1), 7);
  return costOf(sessionWith(sourceOf(job)), 'JOB();', 7).nanoseconds / cpu.nanoseconds;
}

/** The instructions that a listing shows for the line with the paper's conditional. */
export function conditionalCode(): string[] {
  const text = `EXPR PICK(INTEGER A, INTEGER B, INTEGER C, INTEGER D); BEGIN INTEGER R; R ←
    IF A < B THEN C ELSE D
    ; RETURN R + A + B + C + D END;`;
  return new Session()
    .list(text, 'lap')
    .split(/^; /m)
    .filter((part) => part.startsWith('2:'))
    .flatMap((part) => part.match(/(?<=^ +)\(.*/gm) ?? []);
}

export function* codeRows(): Iterable<Row> {
  yield ['measure', 'measured', 'target'];
  yield ['KA10 time of TAK over the hand-written kernel', times(takOverKernel('tak')), 'at most 2×'];
  yield ['the same with `INTEGER`', times(takOverKernel('tak-integer')), 'at most 1.2×'];
  yield ['instructions for `IF A < B THEN C ELSE D` with `INTEGER`', count(conditionalCode().length), 'at most 6'];
}

/** Instructions for a CHOICE, the failure that comes back to it, and its removal, under `depth` calls. */
function choiceAt(depth: number): number {
  const session = sessionWith(`
    EXPR CHOOSE(N); FOR NEW I ← 1 TO N DO SUCCEEDS(IF CHOICE(2) = 1 THEN FAILURE());
    EXPR UNDER(DEPTH, N); IF DEPTH = 0 THEN (IF CHOOSE(N) THEN 0) ELSE UNDER(DEPTH - 1, N) + 1;`);
  const [few, many] = [1, 1001].map((n) => costOf(session, `UNDER(${depth}, ${n});`, depth).instructions);
  return (many - few) / 1000;
}

/** The mean over all the rules. */
export function lookUpAmong(rules: number): number {
  const keys = Array.from({ length: rules }, (_, i) => `KEY${i}`);
  const session = sessionWith(`
    RULES OF NUMBER_OF = ${keys.map((key, i) => `${key} → ${i}`).join(', ')};
    KEYS ← '(${keys.join(' ')});
    EXPR LOOK_UP_ALL(); FOR NEW KEY IN KEYS DO NUMBER_OF(KEY);
    LOOK_UP_ALL();`);
  return costOf(session, 'LOOK_UP_ALL();', rules - 1).instructions / rules;
}

/** For each item before the one that is looked for. */
function searchOf(length: number): number {
  const session = sessionWith(`
    RULES OF AFTER = (... X ...) → FOUND;
    ITEMS ← (FOR NEW I ← 2 TO ${length} COLLECT <I>) @ '(X);
    AFTER('(X));`);
  return costOf(session, "IF AFTER(ITEMS) EQ 'FOUND THEN 1;", 1).instructions / length;
}

/** The conses that a collection finds in use, when the pipeline's reader has just taken its last item. */
function liveAfter(items: number): number {
  const session = sessionWith(`${sourceOf('pipeline')}
    S ← SOURCE_POINTER(PIPE(PROCESS(FOR NEW I ← 1 TO 2000000 DO NEXT(SINK) ← 1), 'TWICE, 'PAIRED));`);
  costOf(session, `BEGIN FOR NEW I ← 1 TO ${items} DO NEXT(S); RECLAIM(); RETURN THIS(S) END;`, 2);
  const { computer } = session.system;
  const marks = Array.from({ length: 4096 }, (_, i) => computer.cpu.read(computer.kernel._SEEN - 4096 + i));
  return marks.reduce((live, word) => live + word.toString(2).replaceAll('0', '').length, 0);
}

/** Instructions for each item read, from this many live processes in turn. */
function turnAmong(processes: number): number {
  const session = sessionWith(`
    ALL_OF_THEM ← FOR NEW K ← 1 TO ${processes} COLLECT <SOURCE_POINTER(PROCESS(FOR NEW I ← 1 TO 9999 DO NEXT(SINK) ← I))>;
    EXPR ROUNDS(N); FOR NEW I ← 1 TO N DO FOR NEW P IN ALL_OF_THEM DO NEXT(P);
    ROUNDS(1);`);
  const rounds = 10_000 / processes;
  return costOf(session, `ROUNDS(${rounds});`, rounds + 1).instructions / 10_000;
}

export function* scalingRows(): Iterable<Row> {
  const row = (name: string, figure: (size: number) => number, small: number, large: number): Row => {
    const [first, second] = [figure(small), figure(large)];
    const cell = (value: number, size: number): string => `${count(value)} with ${count(size)}`;
    return [name, cell(first, small), cell(second, large), times(second / first)];
  };
  yield ['measure', 'small', 'large', 'ratio'];
  yield row('instructions to choose, fail and succeed, by calls on the stack', choiceAt, 10, 10_000);
  yield row('instructions to look up a literal, by rules in the table', lookUpAmong, 50, 5000);
  yield row('instructions for each item of `(... X ...)`, by items', searchOf, 1000, 50_000);
  yield row('live conses in a pipeline, by items that have passed', liveAfter, 1000, 1_000_000);
  yield row('instructions to read from a process, by live processes', turnAmong, 2, 200);
}

const CAIE = 0o302;
const SAMPLES = 20_000;
const SAMPLE_GAP = 11;

/** All that such code pays is a `CAIE CHOICE,0` before each write to the heap or to a global variable. */
function shareOfChoiceTests(name: string, result: number): number {
  const session = sessionWith(`${sourceOf(name)} JOB();`);
  const { cpu } = session.system.computer;
  const run = cpu.run.bind(cpu);
  let [samples, tests] = [0, 0];
  cpu.run = (limit = Number.POSITIVE_INFINITY) => {
    const end = cpu.instructions + limit;
    while (samples < SAMPLES && cpu.instructions + 2 * SAMPLE_GAP < end) {
      const { opcode, ac } = fieldsOf(cpu.read(cpu.pc));
      if (opcode === CAIE && ac === Register.CHOICE) tests++;
      const stop = run(1 + (samples++ % (2 * SAMPLE_GAP)));
      if (stop !== 'limit') return stop;
    }
    return run(end - cpu.instructions);
  };
  costOf(session, 'JOB();', result);
  return tests / samples;
}

export function* overheadRows(): Iterable<Row> {
  const jobs = JOBS.filter(({ name }) => !/CHOICE|SUCCEEDS/.test(sourceOf(name)));
  yield ['job', 'tests for a choice point, as a share of instructions'];
  for (const { name, result } of jobs) yield [name, percent(shareOfChoiceTests(name, result))];
}

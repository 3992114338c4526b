import { describe, expect, test } from 'vitest';
import { Session } from '../runtime/index.js';
import { explainCall, explainStatements, formatExplanation } from '../workbench/index.js';
import { formatRows, listProgram, rowData } from '../workbench/listings.js';
import { ruleText } from '../workbench/notation.js';
import { cli, run } from './support.js';

const flat = (steps) => steps.flatMap((step) => [step, ...flat(step.steps)]);
const stepsOf = ({ passes }, pass) => flat(passes.find((each) => each.pass === pass).steps);

function call(program, text) {
  const { session } = run(program);
  const { explanations, error } = explainCall(session, text);
  return { session, error, step: explanations[0]?.passes[0].steps[0] };
}

describe('why a rule outranked the next', () => {
  test.each([
    ['= :X → 1, A → 2', "F('A)", 'the literal A is more specific than the variable :X'],
    ['= :X :Y → 1, :X :X → 2', 'F(1, 1)', 'the repeated variable :X is more specific than the variable :Y'],
    ['= ... B → 1, A ... → 2', "F('A, 'B)", 'the literal A is more specific than an item of the segment ...'],
    ['= ... B ... → 1, ... A ... → 2', "F('B, 'A)", 'the literal B is more specific than an item of the segment ...'],
    ['= ::X → 1, :X → 2', 'F(1)', 'they are equally specific, and it has no segment'],
    ['= :X → 1, :X [X] → 2', 'F(1)', 'they are equally specific, and it has more side-conditions and replacements'],
    ['= :X → 1; RULES OF F ALSO = :Y → 2', 'F(1)', 'they are equally specific, and it was declared later'],
    ['BY APPEARANCE = :X [X] → 1, A → 2', "F('A)", 'it is written first, and the table is BY APPEARANCE'],
  ])('%s', (rules, text, why) => {
    const { step, session } = call(`RULES OF F ${rules};`, text);
    expect(step.outranked.why).toBe(why);
    expect(step.output).toBe(String(session.evaluate(text)));
  });

  test('a rule that does not fit is no rival', () => {
    expect(call('RULES OF F = A → 1, B → 2;', "F('A)").step.outranked).toBeUndefined();
  });

  test("the rival's side-conditions are not run", () => {
    const { step, session } = call('RULES OF F = A → 1, :X [PRINT X] → 2;', "F('A)");
    expect([step.outranked.conditional, session.output]).toEqual([true, '']);
  });
});

describe('the tree', () => {
  test('holds only the matches that were kept, through repetition and left recursion', () => {
    const { step } = call(
      `RULES OF TERM = <NUMBER>:N → :N;
       RULES OF SUM = <SUM>:A '- <TERM>:B → (DIFFERENCE :A :B), <TERM>:A → :A;
       RULES OF F = <SUM>:X STOP → NEVER, {REP 1 M {<SUM>:X} AND} → (::X);`,
      "F(1, '-, 2, 'AND, 3)",
    );
    expect(flat([step]).map(({ table, output }) => `${table} ${output}`)).toEqual([
      'F ((DIFFERENCE 1 2) 3)',
      'SUM (DIFFERENCE 1 2)',
      'SUM 1',
      'TERM 1',
      'TERM 2',
      'SUM 3',
      'TERM 3',
    ]);
  });

  test('shows the match of a stream call that was used, not the first', () => {
    const { step } = call(
      'RULES OF ANY = ... :X ... → :X; RULES OF TWO = 2 → YES; RULES OF F = ::L → {{::L}@ANY}@TWO;',
      'F(1, 2, 3)',
    );
    expect(step.steps.map(({ table, output }) => `${table} ${output}`)).toEqual(['ANY 2', 'TWO YES']);
  });

  test('leads up to an error', () => {
    const { step, error } = call('RULES OF G = A → 1; RULES OF F = :X → (<G A> <G :X>);', "F('B)");
    expect(error.diagnostic.message).toBe('no rule of G applies to B');
    expect([step.output, step.steps.length]).toEqual([undefined, 1]);
  });

  test('is refused for what is not a call of a table', () => {
    expect(call('', 'CAR(1)').error.diagnostic.message).toBe('expected one call of a table, such as F(A, B)');
  });

  test("names a program's rule in each pass, and leaves the session as it was", () => {
    const session = new Session({ optimise: false });
    const program = `RULES OF MLISP ALSO = ZERO → (NOUGHT);
      RULES OF COMPILE ALSO = (NOUGHT) → (FETCH (CONSTANT [1 - 1]));
      RULES OF PEEPHOLE ALSO = (PUSH P (CONSTANT 0)) (POP P :R) → (MOVEI :R (QUOTE 0));
      ZERO;`;
    const explanation = explainStatements(session, program, 'z.l70').explanations.at(-1);
    const own = (pass) => stepsOf(explanation, pass).filter(({ builtIn }) => !builtIn);
    expect(['mlisp', 'compile', 'peephole'].map((pass) => own(pass).map(({ place }) => place))).toEqual([
      ['z.l70:1'],
      ['z.l70:2'],
      ['z.l70:3'],
    ]);
    expect(own('compile')[0].steps).toEqual([]);
    expect(formatExplanation(explanation)).toContain('COMPILE z.l70:2  (NOUGHT) → (FETCH (CONSTANT [1 - 1]))');
    expect([session.evaluate('ZERO'), session.system.toolchain.engine.watcher]).toEqual([0, undefined]);
  });
});

test('rules are shown as they were written', () => {
  const rules = [
    'A \': "s" 1 (:X ::Y ...) → (... :X) <G ::Y> <G>:X {:X}@G',
    '<G 1>:X [X > 1 + 2] [= CAR(X)] →→ [<X, 2>]',
    '{ALT A | B} {OPT C} {NOT D} {REP 0 M {:X} E} →',
    'A :X ↔ :X',
  ];
  const { session } = run(`RULES OF G = ; RULES OF F = ${rules.join(',')};`);
  const [, table] = session.system.registry.own.values();
  expect(table.rules.map(({ encoded }) => ruleText(encoded))).toEqual(
    rules.with(1, rules[1].replace('1 + 2', '(1 + 2)')),
  );
});

describe('side by side', () => {
  const program = `RULES OF F = (:X ...) → <F (...)> :X, () → ;
    EXPR G(L); FOR NEW X IN L COLLECT IF X < 0 THEN <F(L)> ELSE MAPCAR(LAMBDA (Y); X + Y, L);`;
  const rowsOf = (stage, optimise) => {
    const rows = [];
    listProgram(new Session({ optimise }), program, stage, 'p.l70', (more) => rows.push(...more));
    return rows;
  };
  const unnumbered = (texts) => texts.filter(Boolean).map((text) => text.trim().slice(0, 40).replace(/\d+/g, ''));

  test.each([true, false])('the right side is the LAP, whole and in order (optimise: %s)', (optimise) => {
    const lap = unnumbered(rowsOf('lap', optimise).map(({ item, text }) => item !== undefined && text));
    for (const stage of ['ml-lap', 'peephole'])
      expect(unnumbered(rowsOf(stage, optimise).map(({ right }) => right))).toEqual(lap);
  });

  test("pairs the paper's instructions", () => {
    const session = new Session({ optimise: false });
    listProgram(session, 'IF A < B THEN C ELSE D;', 'ml-lap', 'p.l70', (rows) => {
      expect(formatRows(session.system, rows)).toMatch(/\(DJUMPF E0001\) +\(POP P VAL\)\n +\(JUMPE VAL E0001\)\n/);
      expect(
        rowData(
          session.system,
          rows.find(({ left }) => left === '(JUMP E0002)'),
        ),
      ).toMatchObject({
        right: '(JUMPA VAL E0002)',
        source: { file: 'p.l70', line: 1 },
        rule: { table: 'ML', builtIn: true },
      });
    });
    expect.assertions(2);
  });
});

test('the command line gives JSON, and no colour in a pipe', () => {
  const listing = JSON.parse(cli(['list', '-', '--stage', 'ml', '-O0', '--json'], { input: 'X;' }).stdout);
  expect(listing.statements[0][0]).toMatchObject({ text: '(FETCH (VARIABLE X))', rule: { table: 'COMPILE' } });
  const explained = cli(['explain', '-', '--line', '3', '--pass', 'compile', '--json'], { input: '1;\nCAR\nX;\n2;' });
  expect(JSON.parse(explained.stdout).map(({ line, passes }) => [line, passes.length])).toEqual([[2, 1]]);
  expect(cli(['explain', '-e', '1']).stdout).not.toContain('\x1b');
  expect(cli(['explain'])).toMatchObject({ status: 2, stderr: 'error: explain needs a file, --statement or --call\n' });
});

// Seeded MLISP programs that end, and seldom go wrong. They are meant to be hard on the optimiser:
// many live values, assignments and jumps inside expressions, closures, declared numbers and backtracking.

const NUMBERS = [
  0, 0, 1, 1, 2, 3, 5, 7, 10, -1, -2, -9, 100, -4096, -4097, 102399, 102400, 262143, 262144, -300000, 9999991,
];
const EDGES = [2 ** 35 - 1, -(2 ** 35), 2 ** 35 - 28673, 2 ** 35 - 28672, 2 ** 34];
const COMPARISONS = ['<', '>', '≤', '≥', '=', '≠'];
const KEYWORDS = { number: 'PRIVATE', list: 'PRIVATE', integer: 'INTEGER', real: 'REAL' };

export function randomProgram(seed: number): string {
  return new Writer(seed).program();
}

class Writer {
  names = 0;
  functions = [];

  constructor(public state: number) {}

  below(n) {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) % n;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** Calls one of the makers, passing over those that are false. */
  oneOf(...makers) {
    return this.pick(makers.filter(Boolean))();
  }

  several(least, most, make) {
    return Array.from({ length: least + this.below(most - least + 1) }, make);
  }

  variables(least, most) {
    const types = ['number', 'number', 'number', 'list', 'list', 'integer', 'integer', 'real'];
    return this.several(least, most, () => ({ name: `V${++this.names}`, type: this.pick(types) }));
  }

  variable(type, scope) {
    const own = scope.variables.filter((variable) => variable.type === type);
    const common = type === 'list' ? 'GL' : this.pick(['GN', 'SN']);
    return own.length > 0 && this.below(10) > 0 ? this.pick(own).name : common;
  }

  has(type, scope) {
    return scope.variables.some((variable) => variable.type === type);
  }

  declared(type, scope) {
    return this.pick(scope.variables.filter((variable) => variable.type === type)).name;
  }

  program() {
    const definitions = this.several(2, 3, () => this.definition());
    const scope = { variables: [], depth: 2, calls: true };
    const calls = this.functions.flatMap((f) =>
      this.several(2, 2, () => `PRINT <${this.call(f, scope)}, GN, SN, GL>;`),
    );
    return ["SPECIAL SN; GN ← 3; SN ← 4; GL ← '(1 2);", 'EXPR SAME(X); X;', ...definitions, ...calls].join('\n');
  }

  /** Each function may call itself, counting down its first argument. */
  definition() {
    const parameters = this.variables(0, this.pick([2, 3, 9]));
    const f = { name: `F${this.functions.length}`, parameters, type: this.pick(['number', 'integer', 'list']) };
    const scope = { variables: parameters, depth: this.pick([3, 4]), calls: true };
    const list = parameters.map(({ name, type }) => `, ${KEYWORDS[type] === 'PRIVATE' ? '' : KEYWORDS[type]} ${name}`);
    const again = () => this.call(f, { ...scope, depth: 2 }, 'FUEL - 1');
    const both = f.type === 'list' ? (a, b) => `FIRST_FEW(${a} @ ${b})` : (a, b) => `REMAINDER(${a} - ${b}, 1000003)`;
    const step = this.oneOf(
      again,
      () => both(again(), again()),
      () => both(this.of(f.type, scope), again()),
      f.type === 'list' && (() => `${this.number(scope)} CONS ${again()}`),
      f.type === 'list' && (() => `${this.number(scope)} CONS ${this.number(scope)} CONS ${again()}`),
      () => this.block(f.type, scope),
    );
    const last = this.oneOf(
      () => this.block(f.type, scope),
      () => this.of(f.type, scope),
      () => this.of(f.type, { ...scope, depth: 0 }),
    );
    const head = `EXPR ${f.name}(${this.pick(['', 'INTEGER '])}FUEL${list.join('')});`;
    const helper =
      this.functions.push(f) === 1 ? 'EXPR FIRST_FEW(L); FOR NEW X IN L FOR NEW I ← 1 TO 4 COLLECT <X>;\n' : '';
    return `${helper}${head}\n  IF FUEL > 0 THEN (${step})\n  ELSE ${last};`;
  }

  call({ name, parameters }, scope, fuel = String(this.below(3))) {
    const inner = { ...scope, depth: Math.min(scope.depth - 1, 1) };
    return `${name}(${[fuel, ...parameters.map(({ type }) => this.of(type, inner))].join(', ')})`;
  }

  of(type, scope) {
    return this[type](scope);
  }

  /** The forms that can have a value of any type. */
  general(type, outer) {
    const scope = { ...outer, depth: outer.depth - 1 };
    const value = (within = scope) => this.of(type, within);
    const callees = this.functions.filter((f) => f.type === type);
    const sealed = { ...scope, labels: [], returns: undefined };
    return this.oneOf(
      () => `(IF ${this.test(scope)} THEN ${value()} ELSE ${value()})`,
      () => `(IF ${this.test(scope)} THEN ${this.statement(scope)} ALSO ${value()} ELSE ${value()})`,
      () => `SAME(${value()})`,
      () => this.block(type, scope),
      () => `(CASE ABS(REMAINDER(${this.number(scope)}, 2)) + 1 OF BEGIN ${value()}; ${value()} END)`,
      () => {
        const [bound] = this.variables(1, 1).map(({ name }) => ({ name, type: 'number' }));
        const body = value({ ...sealed, variables: [...scope.variables, bound] });
        return `(${this.pick(['', 'SAME'])}(LAMBDA (${bound.name}); ${body}))(${this.number(scope)})`;
      },
      () => `(LAMBDA (SN); ${value(sealed)})(${this.number(scope)})`,
      scope.calls && callees.length > 0 && (() => this.call(this.pick(callees), outer)),
    );
  }

  number(outer) {
    const scope = { ...outer, depth: outer.depth - 1 };
    const number = () => this.number(scope);
    if (outer.depth <= 0 || this.below(6) === 0) {
      if (this.below(3) === 0) return `(${this.pick(NUMBERS)})`;
      return this.has('integer', scope) && this.below(4) === 0
        ? this.declared('integer', scope)
        : this.variable('number', scope);
    }
    return this.oneOf(
      () => `(${number()} ${this.pick(['+', '-'])} ${number()})`,
      () => `(${number()} ${this.pick(['+', '-'])} ${this.pick([1, 2, 5000])})`,
      () => `REMAINDER(REMAINDER(${number()}, 100003) * REMAINDER(${number()}, 50021), 20000003)`,
      () => `(${number()} / ${this.pick([2, 3, '(-7)'])})`,
      () => `(${this.variable('number', scope)} ← REMAINDER(${number()}, 20000003))`,
      () => `LENGTH(${this.list(scope)})`,
      () => `(CAR (${this.list(scope)} ∨ '(6)))`,
      () => this.integer(outer),
      () => this.general('number', outer),
      () => this.general('number', outer),
      scope.chooses && (() => 'CHOICE(2)'),
    );
  }

  integer(outer) {
    const scope = { ...outer, depth: outer.depth - 1 };
    if (!this.has('integer', scope)) return `REMAINDER(${this.number(scope)}, 999983)`;
    const variable = () => this.declared('integer', scope);
    if (outer.depth <= 0) return variable();
    return this.oneOf(
      variable,
      () => `(${variable()} ${this.pick(['+', '-'])} ${this.integer(scope)})`,
      () => `(${this.pick(NUMBERS)} - ${variable()})`,
      () => `(REMAINDER(${variable()}, 1000) * ${this.pick([3, '(-5)', 1000])})`,
      () => `(${variable()} / ${this.pick([2, '(-3)'])})`,
      () => `(${variable()} ← REMAINDER(${this.number(scope)}, 999983))`,
      () => this.general('integer', outer),
    );
  }

  real(scope) {
    const operand = () => (this.has('real', scope) ? this.declared('real', scope) : this.pick(['1.5', '0.25']));
    return this.oneOf(
      operand,
      () => `(${operand()} ${this.pick(['+', '-'])} ${operand()} * 0.5)`,
      () => `(${operand()} + 2.0)`,
    );
  }

  list(outer) {
    const scope = { ...outer, depth: outer.depth - 1 };
    if (outer.depth <= 0 || this.below(6) === 0)
      return this.below(4) === 0 ? this.pick(['NIL', "'(4 500000 -5000)"]) : this.variable('list', scope);
    const counter = { name: `V${++this.names}`, type: 'number' };
    const looping = { ...scope, chooses: false, calls: false, variables: [...scope.variables, counter] };
    const searching = { ...scope, labels: [], returns: undefined, chooses: true, calls: false };
    return this.oneOf(
      () => `(${this.number(scope)} CONS ${this.list(scope)})`,
      () => `<${this.several(1, 6, () => this.number(scope)).join(', ')}>`,
      () => `(CDR (${this.list(scope)} ∨ '(0)))`,
      () => `(${this.list(scope)} ${this.pick(['∧', '∨'])} ${this.list(scope)})`,
      () => `(${this.variable('list', scope)} ← FIRST_FEW(${this.list(scope)}))`,
      () => `(FOR NEW ${counter.name} ${this.range(scope)} COLLECT <${this.number(looping)}>)`,
      () =>
        `MAPCAR(LAMBDA (${counter.name}); ${this.number({ ...looping, labels: [], returns: undefined })}, FIRST_FEW(${this.list(scope)}))`,
      () =>
        `FIRST_FEW(ALL(${this.number(searching)} + (IF CHOICE(2) = 1 ∧ ${this.test(searching)} THEN FAILURE() ELSE ${this.number(searching)})))`,
      () => this.general('list', outer),
    );
  }

  range(scope) {
    return this.oneOf(
      () => `IN FIRST_FEW(${this.list(scope)})`,
      () => `← 1 TO REMAINDER(${this.number(scope)}, 4)`,
      () => this.pick(['← 1 TO 3', '← 2 TO 0 BY -1', '← -4095 TO -4098 BY -1', '← 102398 TO 102401', '← 0 TO 5 BY 2']),
    );
  }

  test(outer) {
    const scope = { ...outer, depth: outer.depth - 1 };
    const compared = (type) => () => `(${this.of(type, scope)} ${this.pick(COMPARISONS)} ${this.of(type, scope)})`;
    return this.oneOf(
      compared('number'),
      compared('number'),
      compared(this.pick(['integer', 'integer', 'real'])),
      () => `(${this.number(scope)} ${this.pick(COMPARISONS)} (${this.pick([...NUMBERS, ...EDGES])}))`,
      () => `(${this.pick(['NULL', 'ATOM', ''])} (${this.list(scope)}))`,
      () => `(${this.list(scope)} = ${this.list(scope)})`,
      outer.depth > 0 && (() => `(${this.test(scope)} ${this.pick(['∧', '∨', '∧ ¬', '='])} ${this.test(scope)})`),
      outer.depth > 0 && (() => `SAME(${this.test(scope)} ∨ ${this.test(scope)})`),
      outer.depth > 0 &&
        (() => {
          const trying = { ...scope, labels: [], returns: undefined, chooses: true, calls: false };
          return `SUCCEEDS(BEGIN ${this.statement(trying)}; IF ${this.test(trying)} THEN FAILURE() END)`;
        }),
    );
  }

  statement(outer) {
    const scope = { ...outer, depth: outer.depth - 1 };
    const assignment = () => {
      const { name, type } = scope.variables.length > 0 ? this.pick(scope.variables) : { name: 'GN', type: 'number' };
      const value = this.of(type, outer);
      return `(${name} ← ${type === 'real' ? value : type === 'list' ? `FIRST_FEW(${value})` : `REMAINDER(${value}, 9999991)`})`;
    };
    if (outer.depth <= 0) return assignment();
    const counter = { name: `V${++this.names}`, type: 'number' };
    const looping = { ...scope, chooses: false, calls: false, variables: [...scope.variables, counter] };
    const [a, b] = [this.variable('number', scope), this.variable('number', scope)];
    return this.oneOf(
      assignment,
      assignment,
      () => `(${a} ← ${b})`,
      () =>
        `(PRINT ${this.oneOf(
          () => this.number(scope),
          () => this.test(scope),
          () => this.real(scope),
        )})`,
      () => `(IF ${this.test(scope)} THEN ${this.statement(scope)})`,
      () => `(FOR NEW ${counter.name} ${this.range(scope)} DO ${this.block('number', looping)})`,
      () => `(FOR NEW ${counter.name} ${this.range(scope)} DO ${this.statement(looping)} UNTIL ${this.test(looping)})`,
      () => `RPLACA(${this.variable('list', scope)} ← <1, 2>, ${this.number(scope)})`,
      scope.labels?.length > 0 && (() => `(IF ${this.test(scope)} THEN GO ${this.pick(scope.labels)})`),
      scope.returns && (() => `(IF ${this.test(scope)} THEN RETURN ${this.of(scope.returns, scope)})`),
    );
  }

  /** Its jumps go forward, but for one that a counter guards. */
  block(type, outer) {
    const own = this.variables(0, outer.depth > 1 ? this.pick([2, 4, 12]) : 2);
    const [again, done, turns] = ['AGAIN', 'DONE', 'TURNS'].map((name) => `${name}${++this.names}`);
    const loops = this.below(3) === 0;
    const scope = { ...outer, depth: outer.depth - 1, variables: [...outer.variables, ...own], returns: undefined };
    const inside = { ...scope, returns: type, labels: [...(outer.labels ?? []), done] };
    if (loops) Object.assign(inside, { chooses: false, calls: false });
    const first = { ...outer, depth: 0 };
    const shown = own.length > 0 && this.below(2) === 0 ? [`PRINT <${own.map(({ name }) => name).join(', ')}>`] : [];
    const statements = [
      `INTEGER ${turns}`,
      ...own.map(({ name, type }) => `${KEYWORDS[type]} ${name}`),
      ...own.map(({ name, type }) => `${name} ← ${this.of(type, first)}`),
      again,
      ...this.several(1, 3, () => this.statement({ ...inside, depth: outer.depth })),
      ...(loops ? [`IF (${turns} ← ${turns} + 1) < 3 THEN GO ${again}`] : []),
      done,
      ...shown,
      `RETURN ${this.of(type, scope)}`,
    ];
    return `BEGIN ${statements.join('; ')} END`;
  }
}

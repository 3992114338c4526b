// A bad extension of the compiler can keep every statement from compiling, even the one that would delete it.
// So a rule that an error has named is tried out before the session next does anything, and dropped if it is that bad.

import { statementLambda } from '../compiler/translator.js';
import { Fault } from '../sexpr/fault.js';
import { form, quoted } from '../sexpr/list.js';
import { type Maker, sym, type Value } from '../sexpr/value.js';
import type { System } from './system.js';

const REMEDY: Value = form('_DELETE_RULE', quoted(sym('ML')), sym('N'));

export class Suspects {
  private named: readonly Maker[] = [];

  constructor(private readonly system: System) {}

  note({ blamed }: Fault): void {
    this.named = blamed.filter(({ table }) => this.system.registry.builtIn.has(sym(table)));
  }

  review(): void {
    const { named, system } = this;
    this.named = [];
    for (const maker of named) {
      if (!this.blamedFor(REMEDY).includes(maker)) continue;
      if (system.tables.drop(sym(maker.table), (rule) => rule.maker === maker) === undefined) continue;
      system.warn(
        new Fault(`this rule of ${maker.table} is dropped, since not even DELETE_RULE compiles with it`, maker.at),
      );
    }
  }

  private blamedFor(statement: Value): readonly Maker[] {
    try {
      this.system.toolchain.compile(statementLambda({ form: statement, at: 0 }));
      return [];
    } catch (error) {
      if (error instanceof Fault) return error.blamed;
      throw error;
    }
  }
}

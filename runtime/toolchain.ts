// The compiler, put together: the tables and their primitives, the two front passes and the back end.

import { OLD_SPECIAL_FORMS } from '../compiler/lisp-files.js';
import { Operators } from '../compiler/operators.js';
import { Parser, PHRASES } from '../compiler/parser.js';
import { compilingPrimitives, type Definitions, parsingPrimitives, SPECIAL_FORMS } from '../compiler/primitives.js';
import { type Lambda, type Translation, Translator } from '../compiler/translator.js';
import { type Code, CodeGenerator } from '../pdp10/codegen/generator.js';
import type { Target } from '../pdp10/codegen/primitives.js';
import { Engine } from '../rewrite/engine.js';
import type { Registry } from '../rewrite/registry.js';
import { type Sym, sym } from '../sexpr/value.js';
import { installTables, precompiledUnit, type Tables } from './core.js';

/** A function at every stage; `codes` are its own and those of the lambdas in it. */
export interface Compiled extends Translation {
  readonly codes: readonly Code[];
}

export class Toolchain {
  readonly engine: Engine;
  readonly operators: Operators;
  readonly parser: Parser;
  readonly translator: Translator;
  readonly generator: CodeGenerator;

  constructor(
    registry: Registry,
    tables: Tables,
    definitions: Definitions & Target,
    private readonly optimising: boolean,
  ) {
    installTables(registry, tables);
    this.engine = new Engine(registry, (view, mode) => precompiledUnit(tables, view, mode), PHRASES);
    this.operators = new Operators(registry, tables.keywords);
    const takesForms = (name: Sym): boolean =>
      definitions.kindOf(name) !== undefined ||
      (definitions.isBuiltIn(name) && (SPECIAL_FORMS.has(name.name) || OLD_SPECIAL_FORMS.includes(name.name)));
    this.parser = new Parser(this.engine, this.operators, takesForms);
    this.translator = new Translator(this.engine, definitions);
    this.generator = new CodeGenerator(this.engine, definitions, (declaration) => definitions.holdInBlock(declaration));
    const primitives = { ...parsingPrimitives(this.operators, definitions), ...compilingPrimitives(definitions) };
    for (const [name, primitive] of Object.entries(primitives)) registry.primitives.set(sym(name), primitive);
  }

  translate(lambda: Lambda): Translation {
    return this.engine.guarded(lambda.at, () => this.translator.translate(lambda));
  }

  generate(translation: Translation): Compiled {
    const generate = (): Code[] =>
      translation.routines.map((routine) => this.generator.generate(routine, this.optimising));
    return { ...translation, codes: this.engine.guarded(translation.lambda.at, generate) };
  }

  compile(lambda: Lambda): Compiled {
    const { registry } = this.engine;
    const passes = (): Compiled => this.generate(this.translate(lambda));
    const compile = (): Compiled => (lambda.extensions ? registry.under(lambda.extensions, passes) : passes());
    return this.engine.watcher?.ignoring(compile) ?? compile();
  }
}

// The package's `lisp70/pdp10` entry point: the KA10 by itself.

export { disassemble, nominalTime } from './disassembler.js';
export { type Engine, Pdp10, type Stop } from './machine/pdp10.js';

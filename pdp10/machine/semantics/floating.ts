// Floating point (130-132, 140-177).

import { type Instruction, instruction } from '../datapath.js';

export const FLOATING: readonly Instruction[] = ['FAD', 'FSB', 'FMP', 'FDV'].flatMap((stem, i) =>
  ['', 'L', 'M', 'B', 'R', 'RI', 'RM', 'RB'].map((mode, j) =>
    instruction(0o140 + 8 * i + j, stem + mode, (m) => m.refuse()),
  ),
);

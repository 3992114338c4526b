// Four programs for timing the machine alone. Each halts with its result in accumulator 1, and keeps to what
// a KA10 and SIMH's KS10 execute alike. The expected results are worked out here, independently of both.

export interface Kernel {
  readonly name: string;
  source(rounds: number): string;
  result(rounds: number): number;
  /** Enough for about a thousand million instructions. */
  readonly rounds: number;
}

/** TAK(18, 12, 6): calls, returns and the stack. */
const tak: Kernel = {
  name: 'tak',
  rounds: 2000,
  result: () => 7,
  source: (rounds) => `
            MOVE 17,stack
            MOVEI 5,${rounds}.
    round:  MOVEI 1,18.
            MOVEI 2,12.
            MOVEI 3,6
            PUSHJ 17,tak
            SOJG 5,round
            HALT 1000
    tak:    CAMG 1,2
            JRST done
            PUSH 17,1
            PUSH 17,2
            PUSH 17,3
            SUBI 1,1
            PUSHJ 17,tak
            PUSH 17,1
            MOVE 1,-2(17)
            SUBI 1,1
            MOVE 2,-1(17)
            MOVE 3,-3(17)
            PUSHJ 17,tak
            PUSH 17,1
            MOVE 1,-2(17)
            SUBI 1,1
            MOVE 2,-4(17)
            MOVE 3,-3(17)
            PUSHJ 17,tak
            MOVE 3,1
            MOVE 1,-1(17)
            MOVE 2,(17)
            SUB 17,five
            JRST tak
    done:   MOVE 1,3
            POPJ 17,
    five:   5,,5
    stack:  770140,,10000`,
};

const LIST_LENGTH = 100;

/** Naive reverse, with CAR and CDR in the halves of a word, and then a sum weighted by position. */
const lists: Kernel = {
  name: 'lists',
  rounds: 15000,
  result: (rounds) => (rounds * LIST_LENGTH * (LIST_LENGTH + 1) * (2 * LIST_LENGTH + 1)) / 6,
  source: (rounds) => `
            MOVE 17,stack
            MOVEI 10,${rounds}.
            SETZ 11,
    round:  MOVE 16,heap
            SETZ 2,
            MOVEI 5,${LIST_LENGTH}.
    build:  MOVE 1,5
            PUSHJ 17,cons
            MOVE 2,1
            SOJG 5,build
            PUSHJ 17,rev
            MOVEI 5,${LIST_LENGTH}.
    sum:    HLRZ 2,(1)
            IMUL 2,5
            ADD 11,2
            SUBI 5,1
            HRRZ 1,(1)
            JUMPN 1,sum
            SOJG 10,round
            MOVE 1,11
            HALT 1000
    rev:    JUMPE 1,return
            PUSH 17,(1)
            HRRZ 1,(1)
            PUSHJ 17,rev
            EXCH 1,(17)
            HLRZ 1,1
            SETZ 2,
            PUSHJ 17,cons
            MOVE 2,1
            POP 17,1
    append: JUMPE 1,second
            HLRZ 3,(1)
            PUSH 17,3
            HRRZ 1,(1)
            PUSHJ 17,append
            MOVE 2,1
            POP 17,1
    cons:   HRLM 1,(16)
            HRRM 2,(16)
            MOVEI 1,(16)
            AOBJN 16,return
            HALT 0
    second: MOVE 1,2
    return: POPJ 17,
    heap:   -40000,,20000
    stack:  -4000,,10000`,
};

const TEXT_LENGTH = 5000;
const letterAt = (countdown: number): number => (countdown % 64) + 64;

/** Copies seven-bit text to nine-bit bytes, folding case and summing a field of each character. */
const bytes: Kernel = {
  name: 'bytes',
  rounds: 15000,
  result(rounds) {
    let sum = 0;
    for (let i = 1; i <= TEXT_LENGTH; i++) {
      const letter = letterAt(i) >= 97 && letterAt(i) <= 122 ? letterAt(i) - 32 : letterAt(i);
      sum += letter + ((letter >> 2) & 7);
    }
    return rounds * sum;
  },
  source: (rounds) => `
            MOVE 2,text
            MOVEI 5,${TEXT_LENGTH}.
    fill:   MOVE 4,5
            ANDI 4,77
            ADDI 4,100
            IDPB 4,2
            SOJG 5,fill
            MOVEI 10,${rounds}.
            SETZ 1,
    round:  MOVE 2,text
            MOVE 3,copy
            MOVEI 5,${TEXT_LENGTH}.
    fold:   ILDB 4,2
            CAIL 4,141
            CAILE 4,172
            SKIPA 0
            SUBI 4,40
            IDPB 4,3
            SOJG 5,fold
            MOVE 3,copy
            MOVEI 5,${TEXT_LENGTH}.
    sum:    ILDB 4,3
            ADD 1,4
            MOVEM 4,letter
            LDB 4,field
            ADD 1,4
            SOJG 5,sum
            SOJG 10,round
            HALT 1000
    text:   440700,,10000
    copy:   441100,,20000
    field:  020300,,letter
    letter: 0`,
};

const DRAWS = 1000;

/** A linear congruential generator, with shifts and sums over its output. */
const arithmetic: Kernel = {
  name: 'arithmetic',
  rounds: 60000,
  result(rounds) {
    let seed = 1;
    let sum = 0;
    for (let i = 0; i < rounds * DRAWS; i++) {
      seed = (seed * 1021 + (i % DRAWS)) % 1000003;
      const mixed = seed ^ (seed >> 7);
      sum = (sum + Math.abs(mixed * 4 - seed * 5)) % 2 ** 30;
    }
    return sum;
  },
  source: (rounds) => `
            MOVEI 10,${rounds}.
            MOVEI 3,1
            SETZ 1,
    round:  MOVSI 7,-${DRAWS}.
    draw:   MOVE 2,3
            IMULI 2,1021.
            ADDI 2,(7)
            IDIV 2,prime
            MOVE 4,3
            LSH 4,-7
            XOR 4,3
            ASH 4,2
            MOVE 5,3
            IMULI 5,5
            SUB 4,5
            MOVM 4,4
            ADD 1,4
            AND 1,mask
            AOBJN 7,draw
            SOJG 10,round
            HALT 1000
    prime:  1000003.
    mask:   7777,,777777`,
};

export const KERNELS: readonly Kernel[] = [tak, lists, bytes, arithmetic];

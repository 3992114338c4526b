// A meter on the host's work. Rules and macros can loop, or double a form again and again, without running
// one instruction of the machine; so every loop that a program can prolong spends steps here.

/** Is told of each batch of steps, with the total for the current task, and throws to stop the work. */
export type Watch = (steps: number, total: number) => void;

/** What looking at a cell or copying it costs, and what calling a table does. */
export const LIGHT_STEP = 1;
export const CALL_STEPS = 4;

/** A few milliseconds of work. */
const BATCH = 2 ** 15;

const meter: { unreported: number; total: number; watch: Watch | undefined } = {
  unreported: 0,
  total: 0,
  watch: undefined,
};

export function spend(steps: number): void {
  meter.unreported += steps;
  if (meter.unreported > BATCH) report();
}

/** Runs a task, whose steps do not count toward the total of the task around it. */
export function metered<T>(watch: Watch, task: () => T): T {
  const { total, watch: outer } = meter;
  meter.total = 0;
  meter.watch = watch;
  try {
    return task();
  } finally {
    meter.total = total;
    meter.watch = outer;
  }
}

function report(): void {
  const steps = meter.unreported;
  meter.unreported = 0;
  meter.total += steps;
  meter.watch?.(steps, meter.total);
}

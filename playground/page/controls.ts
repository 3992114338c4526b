// Run, stop and step.

import type { Diagnostic } from '../../runtime/index.js';
import type { Piece, Program, Spot, Step, Trace } from '../messages.js';
import { byId } from './dom.js';
import { Jobs } from './jobs.js';
import { showMachine } from './machine-pane.js';
import type { OutputPane } from './output-pane.js';

export interface Surroundings {
  program(): Program;
  readonly output: OutputPane;
  /** The machine has come to this place. */
  reached(spot: Spot | undefined): void;
  reported(diagnostics: readonly Diagnostic[]): void;
}

export function setStatus(text: string): void {
  byId('status').textContent = text;
}

export class Controls {
  private readonly jobs: Jobs = new Jobs((message) => this.settle(`The system failed: ${message}`));
  private steps: Step[] = [];
  private trace: Trace | undefined;
  /** The step on show, or -1. One past the last is the program's end. */
  private current = -1;

  constructor(private readonly page: Surroundings) {
    this.settle('');
    showMachine();
  }

  run(): void {
    this.reset();
    this.page.output.show([]);
    this.page.reported([]);
    const diagnostics: Diagnostic[] = [];
    this.jobs.start({ job: 'run', ...this.subject() }, ({ pieces, state, ended }) => {
      this.page.output.add(pieces, ended);
      showMachine(state);
      if (diagnostics.length < 100) diagnostics.push(...diagnosticsIn(pieces).slice(0, 100));
      if (ended) this.end(diagnostics);
      return !ended;
    });
    this.settle('Running…');
  }

  stop(): void {
    if (!this.jobs.busy && this.current < 0) return;
    this.reset();
    this.settle('Stopped');
  }

  /** Forgets the run, which no longer fits the program. */
  reset(): void {
    this.jobs.stop();
    [this.steps, this.trace, this.current] = [[], undefined, -1];
    this.settle('');
  }

  step(): void {
    if (!this.jobs.busy) this.seek(this.current + 1, () => true);
  }

  nextLine(): void {
    const line = this.steps[this.current]?.spot?.line;
    if (!this.jobs.busy) this.seek(this.current + 1, ({ spot }) => spot !== undefined && spot.line !== line);
  }

  back(): void {
    if (!this.jobs.busy && this.current > 0) this.show(this.current - 1);
  }

  /** Goes to the first step from `start` that is wanted. It asks for one more batch at most, since a line may loop. */
  private seek(start: number, isWanted: (step: Step) => boolean, mayFetch: boolean = true): void {
    const found = this.steps.findIndex((step, i) => i >= start && isWanted(step));
    if (found >= 0) return this.show(found);
    if (this.trace?.end !== undefined) return this.show(this.steps.length);
    if (!mayFetch) return this.show(this.steps.length - 1);
    this.jobs.start({ job: 'trace', ...this.subject(), from: this.steps.length }, (trace) => {
      this.trace = trace;
      this.steps.push(...trace.steps);
      this.seek(start, isWanted, false);
      return false;
    });
    this.settle('Stepping…');
  }

  private show(index: number): void {
    const { pieces, end } = this.trace as Trace;
    const step: Step | undefined = this.steps[index];
    this.current = index;
    showMachine(step ?? end, this.steps[index - 1]);
    this.page.output.show(pieces.slice(0, step?.printed));
    this.page.reached(step?.spot);
    if (step === undefined) this.end(diagnosticsIn(pieces));
    else this.settle(`Step ${index + 1}, in ${step.routine}${step.spot ? `, line ${step.spot.line}` : ''}`);
  }

  private end(diagnostics: readonly Diagnostic[]): void {
    this.page.reported(diagnostics);
    this.settle(diagnostics.at(-1)?.severity === 'error' ? 'Finished, with an error' : 'Finished');
  }

  private subject(): { program: Program; input: string } {
    return { program: this.page.program(), input: byId<HTMLTextAreaElement>('input').value };
  }

  /** Buttons are never really disabled, since that would take the keyboard's focus away. */
  private settle(status: string): void {
    const { busy } = this.jobs;
    const canGoOn = !busy && !(this.trace?.end !== undefined && this.current === this.steps.length);
    const enabled = { stop: busy || this.current >= 0, back: !busy && this.current > 0, step: canGoOn, line: canGoOn };
    for (const [id, can] of Object.entries(enabled)) byId(id).ariaDisabled = String(!can);
    setStatus(status);
  }
}

function diagnosticsIn(pieces: readonly Piece[]): Diagnostic[] {
  return pieces.flatMap(({ diagnostic }) => diagnostic ?? []);
}

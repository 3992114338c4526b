// What the program has printed, each piece tied to the statement that printed it.

import { latest, type Piece, type Spot } from '../messages.js';
import { element } from './dom.js';

export class OutputPane {
  private readonly spots: WeakMap<EventTarget, Spot> = new WeakMap();
  private pieces: readonly Piece[] = [];
  private timer: ReturnType<typeof setTimeout> | undefined;
  private drawingTime = 0;

  constructor(
    private readonly pane: HTMLElement,
    events: { pointed(spot: Spot): void; chosen(spot: Spot): void },
  ) {
    const at = (action: (spot: Spot) => void) => (event: Event) => {
      const spot = this.spots.get(event.target as EventTarget);
      if (spot !== undefined) action(spot);
    };
    pane.addEventListener('mousemove', at(events.pointed));
    pane.addEventListener('dblclick', at(events.chosen));
  }

  show(pieces: readonly Piece[]): void {
    this.pieces = latest(pieces);
    this.draw();
  }

  /** A program can print faster than the page can draw, so drawing takes only a share of the time. */
  add(pieces: readonly Piece[], isLast: boolean): void {
    this.pieces = latest([...this.pieces, ...pieces]);
    if (isLast) this.draw();
    else if (pieces.length > 0) this.timer ??= setTimeout(() => this.draw(), 4 * this.drawingTime);
  }

  private draw(): void {
    const start = performance.now();
    clearTimeout(this.timer);
    this.timer = undefined;
    const spans = this.pieces.map(({ text, spot, diagnostic }) => {
      const span = element('span', diagnostic?.severity ?? '', text);
      if (spot !== undefined) this.spots.set(span, spot);
      return span;
    });
    this.pane.replaceChildren(...spans);
    this.pane.scrollTop = this.pane.scrollHeight;
    this.drawingTime = performance.now() - start;
  }

  light(lines: readonly number[]): void {
    for (const span of Array.from(this.pane.children))
      span.classList.toggle('lit', lines.includes(this.spots.get(span)?.line ?? 0));
  }
}

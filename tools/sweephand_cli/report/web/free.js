// Free memory between its watermarks, with the daemon's waking hours shaded. Over a whole run the
// teeth of the sawtooth merge into a band, so a second chart follows the cursor close up.

const TEETH_IN_CLOSE_UP = 3; // on each side of the cursor
const WATERMARK_COLOURS = { min: COLOUR.red, low: COLOUR.orange, high: COLOUR.green };

class FreeChart extends Chart {
  plot() {
    const { recording, span } = this;
    const first = recording.stepAt(span.start), last = recording.stepAt(span.end);
    const marks = recording.watermarksAt(last);
    const free = recording.steps.free.subarray(first, last + 1);
    let least = Infinity, most = 0;
    for (const value of free) {
      least = Math.min(least, value);
      most = Math.max(most, value);
    }
    this.drawDaemon();
    // Once memory is short, the story is near the watermarks: let a full memory go off the top.
    this.drawValueAxis(least < marks.high ? marks.high * 1.5 : most * 1.05);
    let labelY = Infinity;
    for (const [name, colour] of Object.entries(WATERMARK_COLOURS)) {
      labelY = Math.min(this.y(marks[name]), labelY - 11);
      this.drawLevel(marks[name], `${name} ${marks[name]}`, colour, labelY);
    }
    if (recording.length) this.drawLine(first, last);
    for (const i of this.onePerPixel(recording.within(recording.directReclaims, span))) {
      const x = this.x(recording.times[i]);
      this.fill(COLOUR.red, x, x + 1, this.bottom - 6, this.bottom);
    }
  }

  *onePerPixel(steps) {
    let previous = null;
    for (const i of steps) {
      const x = Math.round(this.x(this.recording.times[i]));
      if (x !== previous) yield i;
      previous = x;
    }
  }

  drawDaemon() {
    const { times, steps, daemonTurns, end } = this.recording;
    const turns = this.recording.within(daemonTurns, this.span, 1);
    turns.forEach((i, n) => {
      if (steps.kind[i] !== Daemon.WAKE) return;
      const sleep = times[turns[n + 1]] ?? end;
      this.fill(COLOUR.daemon, this.x(times[i]), this.x(sleep), this.top, this.bottom);
    });
  }

  // A staircase. Where a pixel's width holds many steps, it spans their least and greatest.
  drawLine(first, last) {
    const { times, steps: { free } } = this.recording;
    let column = this.left, value = free[first], least = value, most = value;
    const stroke = (x0, x1, low, high) => this.fill(low > this.most ? COLOUR.minor : COLOUR.blue,
      x0, x1, this.y(high) - 0.75, this.y(low) + 0.75);
    const moveTo = (x) => {
      stroke(column, column + 1, least, most);
      stroke(column, x, value, value);
      column = x;
      least = most = value;
    };
    for (let i = first + 1; i <= last; i++) {
      const x = Math.round(this.x(times[i]));
      if (x > column) moveTo(x);
      value = free[i];
      least = Math.min(least, value);
      most = Math.max(most, value);
    }
    moveTo(this.right);
  }
}

class SawtoothChart extends FreeChart {
  constructor(recording, player) {
    super("sawtooth", recording, player);
    showLegend("free-legend", [[COLOUR.blue, "free frames"], [COLOUR.minor, "above the scale"],
      [COLOUR.daemon, "pageout daemon awake"], [COLOUR.red, "a process reclaims for itself"]]);
  }

  // It chooses its own span: a few teeth, and new ones when the cursor leaves them.
  showCursor(time) {
    const { recording } = this, { faults, times } = recording;
    if (!this.focused || time < this.span.start || time > this.span.end) {
      const step = recording.stepAt(time), { low, high } = recording.watermarksAt(step);
      const at = countUpTo(faults, step), reach = TEETH_IN_CLOSE_UP * Math.max(high - low, 4);
      const start = times[faults[at - reach]] ?? recording.start;
      const end = times[faults[at + reach]] ?? recording.end;
      super.draw({ start, end: Math.max(end, start + 1) });
      this.focused = true;
    }
    super.showCursor(time);
  }

  draw() {
    this.focused = false;
  }
}

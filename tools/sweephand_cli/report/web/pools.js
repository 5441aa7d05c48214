// The pools as they were at one step, found by playing the model's changes back.
// Going backwards starts again from nothing: a million changes take a few milliseconds.

class Pools {
  constructor(recording) {
    this.recording = recording;
    this.byNumber = new Map();
    this.applied = 0;
  }

  seek(step) {
    const { steps, changes } = this.recording;
    const wanted = steps.first_change[step + 1] ?? changes.change.length;
    if (wanted < this.applied) {
      this.byNumber.clear();
      this.applied = 0;
    }
    for (let i = this.applied; i < wanted; i++) {
      this.apply(changes.change[i], changes.pool[i], changes.a[i], changes.b[i], changes.c[i]);
    }
    this.applied = wanted;
  }

  apply(change, number, a, b, c) {
    const pool = this.byNumber.get(number);
    switch (change) {
      case Change.SLOT:
        pool.states[a] = b & 0xff;
        pool.owners[a] = b >>> 16;
        pool.addresses[a] = c;
        break;
      case Change.HANDS:
        pool.selectHand = a;
        pool.clearHand = b;
        break;
      case Change.SWEEP:
        for (let slot = a; slot < b; slot++) pool.states[slot] &= ~Slot.ACCESSED;
        break;
      case Change.RESIZE:
        if (a) this.byNumber.set(number, Pools.emptyPool(a));
        else this.byNumber.delete(number);
    }
  }

  static emptyPool(size) {
    return {
      size, selectHand: NONE, clearHand: NONE, states: new Uint8Array(size),
      owners: new Uint16Array(size), addresses: new Uint32Array(size).fill(NONE),
    };
  }
}

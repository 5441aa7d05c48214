// How long each kind of fault took: a table, with histograms on one logarithmic axis.

const DECADES = 6; // from 1 µs to 1 s
const LATENCY_BINS = DECADES * 10;

function showLatency(recording, span) {
  const { kind, d: latencyNs } = recording.steps;
  const byKind = new Map();
  for (const i of recording.within(recording.faults, span)) {
    if (!byKind.has(kind[i])) byKind.set(kind[i], []);
    byKind.get(kind[i]).push(latencyNs[i]);
  }
  byId("latency").replaceChildren();
  const rows = [...byKind].sort((a, b) => a[0] - b[0]).map(([faultKind, latencies]) => {
    const sorted = Uint32Array.from(latencies).sort();
    return [addLatencyRow(recording, faultKind, sorted), faultKind, sorted];
  });
  // Only now that the table is complete do its canvases have their final width.
  for (const [canvas, faultKind, sorted] of rows) {
    drawHistogram(canvas, faultColour(faultKind), sorted);
  }
  drawLatencyAxis(byId("latency-axis"));
}

function addLatencyRow(recording, kind, sorted) {
  const percentile = (share) => sorted[Math.ceil(sorted.length * share) - 1];
  const times = [percentile(0.5), percentile(0.99), sorted.reduce((sum, ns) => sum + ns, 0)];
  const row = byId("latency").insertRow();
  row.append(labelWithSwatch("td", faultColour(kind), recording.faultName(kind)),
    element("td", formatCount(sorted.length)),
    ...times.map((ns) => element("td", formatDuration(ns / 1000))));
  return row.insertCell().appendChild(element("canvas"));
}

function drawHistogram(canvas, colour, latenciesNs) {
  const counts = new Uint32Array(LATENCY_BINS);
  for (const ns of latenciesNs) {
    const bin = Math.floor(Math.log10(ns / 1000) / DECADES * LATENCY_BINS);
    counts[clamp(bin, 0, LATENCY_BINS - 1)]++;
  }
  const context = freshContext(canvas), { clientWidth: width, clientHeight: height } = canvas;
  context.fillStyle = COLOUR.rule;
  for (let decade = 0; decade < DECADES; decade++) {
    context.fillRect(Math.round(decade / DECADES * width), 0, 1, height);
  }
  context.fillStyle = colour;
  const most = Math.max(...counts), binWidth = width / LATENCY_BINS;
  counts.forEach((count, bin) => {
    const bar = count && Math.max(count / most * height, 1);
    context.fillRect(bin * binWidth, height - bar, binWidth - 1, bar);
  });
}

function drawLatencyAxis(canvas) {
  const context = freshContext(canvas);
  context.fillStyle = COLOUR.faint;
  for (let decade = 0; decade < DECADES; decade++) {
    context.fillText(formatDuration(10 ** decade), decade / DECADES * canvas.clientWidth, 14);
  }
}

// Cooperation over time, and the traits' histograms. The theory is dashed in both.

import { BLUE, INK, prepare, stroke, write } from "./canvas.js";

const DASH = [6, 4];
const GRID = "#e6e6e6";
const EARLIER = "#b9c0c6";

// A run's cooperation. It keeps running sums, so that any stretch's mean takes one step, and its size never grows.
export class Curve {
  constructor(rounds) {
    this.sums = new Float64Array(rounds + 1);
    this.played = 0;
  }

  get rounds() {
    return this.sums.length - 1;
  }

  extend(levels) {
    for (const level of levels) this.sums[this.played + 1] = this.sums[this.played++] + level;
  }

  hold(level) {
    while (this.played < this.rounds) this.extend([level]);
  }

  mean(first, last) {
    return (this.sums[last] - this.sums[first - 1]) / (last - first + 1);
  }

  // The last tenth of the rounds so far, over which a run's level is measured.
  get window() {
    return [this.played - Math.max(1, Math.floor(this.played / 10)) + 1, this.played];
  }

  // About one point for each pixel of a logarithmic axis.
  points(count) {
    const [points, growth] = [[], Math.max(this.rounds, 2) ** (1 / count)];
    for (let first = 1, last = 1; first <= this.played; first = last + 1) {
      last = Math.min(this.played, Math.max(first, Math.floor(first * growth)));
      points.push([(first + last) / 2, this.mean(first, last)]);
    }
    return points;
  }
}

export function interpolate(points, x) {
  const after = points.findIndex(([own]) => own >= x);
  if (after <= 0) return points.at(after)[1];
  const [[x0, y0], [x1, y1]] = [points[after - 1], points[after]];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

export function drawCurve(canvas, curve, earlier, theory) {
  const { pen, width, height } = prepare(canvas);
  const [left, right, top, bottom] = [36, width - 18, 24, height - 34];
  if (right <= left) return;
  const place = ([round, level]) => [
    left + ((right - left) * Math.log(round)) / Math.log(Math.max(curve.rounds, 2)),
    bottom - (bottom - top) * level,
  ];
  for (const level of [0, 0.25, 0.5, 0.75, 1]) {
    const y = place([1, level])[1];
    stroke(pen, [[left, y], [right, y]], level ? GRID : INK);
    write(pen, String(level), left - 6, y, "right");
  }
  for (let round = 1; round <= curve.rounds; round *= 10) {
    const [x] = place([round, 0]);
    stroke(pen, [[x, bottom], [x, bottom + 4]], INK);
    write(pen, round >= 1e6 ? "1M" : round >= 1e3 ? `${round / 1e3}k` : String(round), x, bottom + 13);
  }
  write(pen, "round", (left + right) / 2, bottom + 27);

  const own = curve.points(right - left);
  const lines = [
    ["the run before", earlier?.points(right - left).filter(([round]) => round <= curve.rounds), EARLIER, 1.5],
    ["simulated", own, BLUE, 2],
    ["theory", theory?.curve, INK, 1.3, DASH],
  ];
  let x = left;
  for (const [label, points, ...style] of lines.filter((line) => line[1])) {
    stroke(pen, points.map(place), ...style);
    stroke(pen, [[x, 9], [x + 22, 9]], ...style);
    write(pen, label, x + 27, 9, "left");
    x += 42 + pen.measureText(label).width;
  }
  pen.fillStyle = BLUE;
  pen.beginPath();
  pen.arc(...place(own.at(-1)), 3, 0, 2 * Math.PI);
  pen.fill();
}

export function drawTraits(canvas, histograms, theory) {
  const { pen, width, height } = prepare(canvas);
  const names = Object.keys(histograms);
  const [top, bottom, room] = [4, height - 34, width / names.length];
  names.forEach((name, panel) => {
    const [left, right, bars] = [panel * room + 8, (panel + 1) * room - 12, histograms[name]];
    const density = theory?.densities[name] ?? [];
    // A density that rises without bound at 0 or 1 must not set the scale.
    const highest = Math.max(...bars, ...density.map(([, y]) => Math.min(y, bars.length / 2)), 1);
    const place = ([value, y]) => [left + (right - left) * value, bottom - (bottom - top) * Math.min(1, y / highest)];
    pen.fillStyle = `${BLUE}99`;
    bars.forEach((y, bin) => {
      const [x, level] = place([bin / bars.length, y]);
      pen.fillRect(x, level, (right - left) / bars.length, bottom - level);
    });
    stroke(pen, density.map(place), INK, 1.3, DASH);
    stroke(pen, [[left, bottom], [right, bottom]], INK);
    for (const value of [0, 0.5, 1]) write(pen, String(value), place([value, 0])[0], bottom + 11);
    write(pen, name, (left + right) / 2, bottom + 26);
  });
}

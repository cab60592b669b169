// The players on their grid or network. A shade is 1 to 255 along the scale, or 0 for no value.

import { BLUE, ORANGE, prepare, write } from "./canvas.js";

const LEGEND_HEIGHT = 28;
// Past this many, a player is a square, which draws far faster than a disk.
const MOST_DISKS = 5000;
const grid = document.createElement("canvas");

// The red, green, blue and alpha of each shade, evenly through these colors.
function palette(...colors) {
  const stops = colors.map((color) => [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16)));
  const shades = new Uint8ClampedArray(4 * 256).fill(200);
  for (let shade = 1; shade < 256; shade++) {
    const place = ((shade - 1) / 254) * (stops.length - 1);
    const [below, above] = [stops[Math.floor(place)], stops[Math.ceil(place)]];
    shades.set([...below.map((part, at) => part + (place % 1) * (above[at] - part)), 255], 4 * shade);
  }
  const names = Array.from({ length: 256 }, (_, shade) => `rgb(${shades.subarray(4 * shade, 4 * shade + 3)})`);
  return { pixels: new Uint32Array(shades.buffer), names };
}

const ACTIONS = palette(ORANGE, BLUE);
const VALUES = palette("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725");

export function drawPlayers(canvas, layout, frame) {
  const { pen, width, height } = prepare(canvas);
  const size = Math.min(width, height - LEGEND_HEIGHT);
  if (size <= 0) return;
  const colors = frame.color === "action" ? ACTIONS : VALUES;
  const shades = atob(frame.shades);
  if (layout.side) drawGrid(pen, size, layout.side, shades, colors);
  else drawNetwork(pen, size, layout, shades, colors);
  drawLegend(pen, size + LEGEND_HEIGHT / 2 + 2, frame, colors);
  // The caption follows the drawing, not the bottom of the room that it has.
  canvas.nextElementSibling.style.translate = `0 ${size + LEGEND_HEIGHT - height}px`;
}

function drawGrid(pen, size, side, shades, colors) {
  if (grid.width !== side || grid.height !== side) Object.assign(grid, { width: side, height: side });
  const image = new ImageData(side, side);
  const pixels = new Uint32Array(image.data.buffer);
  for (let player = 0; player < pixels.length; player++) pixels[player] = colors.pixels[shades.charCodeAt(player)];
  grid.getContext("2d").putImageData(image, 0, 0);
  pen.imageSmoothingEnabled = side > size;
  pen.drawImage(grid, 0, 0, size, size);
}

function drawNetwork(pen, size, { points, edges, sizes }, shades, colors) {
  const radius = Math.min(9, Math.max(0.6, ((edges.length ? 0.16 : 0.32) * size) / Math.sqrt(points.length)));
  const margin = 1.5 * radius;
  const at = (player) => points[player].map((share) => margin + share * (size - 2 * margin));
  Object.assign(pen, { strokeStyle: `rgb(0 0 0 / ${Math.min(0.3, 4 / Math.sqrt(edges.length + 1))})`, lineWidth: 1 });
  pen.beginPath();
  for (const [first, second] of edges) {
    pen.moveTo(...at(first));
    pen.lineTo(...at(second));
  }
  pen.stroke();
  for (let player = 0; player < points.length; player++) {
    const [x, y] = at(player);
    pen.fillStyle = colors.names[shades.charCodeAt(player)];
    if (points.length > MOST_DISKS) {
      pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      continue;
    }
    pen.beginPath();
    pen.arc(x, y, radius * (sizes?.[player] ?? 1), 0, 2 * Math.PI);
    pen.fill();
  }
}

function drawLegend(pen, y, frame, colors) {
  const swatch = (shade, x, width) => {
    pen.fillStyle = colors.names[shade];
    pen.fillRect(x, y - 6, width, 12);
  };
  if (frame.color === "action") {
    swatch(255, 0, 12);
    write(pen, "cooperates", 17, y, "left");
    swatch(1, 100, 12);
    write(pen, "defects", 117, y, "left");
    return;
  }
  const [low, high] = frame.scale.map((end) => String(Number(end.toPrecision(3))));
  const label = `${frame.color}:  ${low}`;
  const left = pen.measureText(label).width + 6;
  write(pen, label, 0, y, "left");
  for (let shade = 1; shade < 256; shade += 2) swatch(shade, left + shade / 2, 2);
  write(pen, high, left + 136, y, "left");
}

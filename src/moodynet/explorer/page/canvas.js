// What all drawings share. The colors are those of the reports.

export const BLUE = "#0173b2";
export const ORANGE = "#de8f05";
export const INK = "#222222";
export const FONT = "12px system-ui, sans-serif";

// Clears the canvas, and gives it a pixel for each of the screen's.
export function prepare(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = window.devicePixelRatio;
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  Object.assign(pen, { font: FONT, textBaseline: "middle", lineJoin: "round" });
  return { pen, width, height };
}

export function write(pen, text, x, y, align = "center") {
  Object.assign(pen, { fillStyle: INK, textAlign: align });
  pen.fillText(text, x, y);
}

export function stroke(pen, points, color, width = 1, dash = []) {
  Object.assign(pen, { strokeStyle: color, lineWidth: width });
  pen.setLineDash(dash);
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
  pen.setLineDash([]);
}

// The headings, drawings and notes as they stand on the page, above the command that made them.
export function savePicture(views, command) {
  const box = views.getBoundingClientRect();
  const [margin, scale] = [16, Math.max(2, window.devicePixelRatio)];
  const picture = document.createElement("canvas");
  const pen = picture.getContext("2d");
  pen.font = FONT;
  const recipe = wrapped(pen, command, box.width);
  picture.width = scale * (box.width + 2 * margin);
  picture.height = scale * (box.height + 2.5 * margin + 16 * recipe.length);
  pen.fillStyle = "white";
  pen.fillRect(0, 0, picture.width, picture.height);
  pen.setTransform(scale, 0, 0, scale, scale * (margin - box.left), scale * (margin - box.top));
  pen.textBaseline = "top";
  for (const part of views.querySelectorAll("section > *")) {
    const { left, top, width, height } = part.getBoundingClientRect();
    pen.font = part.tagName === "H2" ? "600 16px system-ui, sans-serif" : FONT;
    if (part.tagName === "CANVAS") pen.drawImage(part, left, top, width, height);
    else wrapped(pen, part.innerText, width).forEach((line, row) => write(pen, line, left, top + 16 * row, "left"));
  }
  recipe.forEach((line, row) => write(pen, line, box.left, box.bottom + margin / 2 + 16 * row, "left"));
  Object.assign(document.createElement("a"), { download: "moodynet.png", href: picture.toDataURL() }).click();
}

function wrapped(pen, text, width) {
  const lines = [""];
  for (const word of text.split(" ")) {
    if (lines.at(-1) && pen.measureText(lines.at(-1) + word).width > width) lines.push("");
    lines[lines.length - 1] += `${word} `;
  }
  return lines;
}

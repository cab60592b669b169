// The page asks for each frame, and waits for it before it asks again. So a tab that is closed or hidden plays nothing.

import { savePicture } from "./canvas.js";
import { Curve, drawCurve, drawTraits, interpolate } from "./charts.js";
import { fillChoices, showControls, showError } from "./controls.js";
import { drawPlayers } from "./players.js";

const byId = (id) => document.getElementById(id);
const socket = new WebSocket(`ws://${location.host}/run`);
const GROUPS = ["rule", "game", "topology", "behavior"];

// The settings as the controls have them, and those of the run on screen. They differ while some are refused.
let texts = {};
let accepted = {};
let starts = [];
let changedKey = null;
// The run on screen: its layout, curve, latest frame and theory; and the curve of the one before it.
let shown = null;
let earlier = null;
// The request that awaits its answer, and what is to be asked for next.
let pending = null;
let wantsStart = false;
let wantsFrame = false;
let roundsDue = 0;
let isPlaying = false;
let lastTick = 0;
let framesDrawn = 0;

function say(text, isBad = false) {
  byId("status").textContent = text;
  byId("status").classList.toggle("bad", isBad);
}

function askNext() {
  if (pending || socket.readyState !== WebSocket.OPEN) return;
  if (wantsStart) {
    pending = { type: "start", texts: { ...texts } };
    wantsStart = false;
    say("Preparing… A rule's first use compiles it.");
  } else if (shown && (wantsFrame || (roundsDue >= 1 && !shown.frame.is_over))) {
    pending = { type: "advance", rounds: Math.floor(roundsDue) };
    roundsDue -= pending.rounds;
    wantsFrame = false;
  } else return;
  socket.send(JSON.stringify({ ...pending, color: byId("color").value }));
}

function tick(now) {
  const speed = Number(byId("speed").value);
  // Rounds that a slow or hidden page has missed are not made up for.
  if (isPlaying) roundsDue = Math.min(roundsDue + (speed * (now - lastTick)) / 1000, Math.max(1, speed / 10));
  lastTick = now;
  askNext();
  requestAnimationFrame(tick);
}

function setPlaying(value) {
  isPlaying = value;
  roundsDue = 0;
  byId("play").textContent = value ? "Pause" : "Play";
}

function restart(newTexts, key = null) {
  [texts, changedKey, wantsStart] = [newTexts, key, true];
  askNext();
}

function change(key, text) {
  // Another option has other keys.
  const kept = Object.entries(texts).filter(([other]) => !(GROUPS.includes(key) && other.startsWith(`${key}.`)));
  byId("starts").value = "";
  restart({ ...Object.fromEntries(kept), [key]: text }, key);
}

function takeFrame(frame) {
  shown.frame = frame;
  shown.curve.extend(frame.levels);
  fillChoices(byId("color"), frame.columns);
  if (!wantsFrame) byId("color").value = frame.color;
  const isEarly = frame.round < shown.curve.rounds;
  // As in a stored run, the rounds that are left count as repeats of the last one.
  if (frame.is_over && frame.levels.length) shown.curve.hold(frame.levels.at(-1));
  if (frame.is_over) say(isEarly ? "Nothing can change any more." : "The run has ended.");
  byId("step").disabled = frame.is_over;
  if (frame.is_over && isPlaying) byId("play").textContent = "Replay";
  draw();
  document.body.dataset.frames = ++framesDrawn;
}

function draw() {
  if (!shown) return;
  const { layout, curve, frame, theory } = shown;
  const [first, last] = curve.window;
  const expected = theory?.curve && interpolate(theory.curve, (first + last) / 2).toFixed(3);
  byId("round").textContent = frame.round.toLocaleString("en");
  byId("level").textContent = curve.mean(first, last).toFixed(3);
  byId("expected").textContent = !theory ? "" : expected ? `theory ${expected}` : "no theory";
  byId("note").textContent = !theory || expected ? "Over the last tenth of the rounds so far." : theory.note;
  byId("caption").textContent = layout.caption;
  byId("key").textContent = traitsInWords(frame.histograms, theory);
  drawPlayers(byId("players"), layout, frame);
  drawCurve(byId("curve"), curve, earlier, theory);
  drawTraits(byId("traits"), frame.histograms, theory);
}

function traitsInWords(histograms, theory) {
  const afterDefecting = histograms.s ? "s·x + q" : "q";
  const words = histograms.r
    ? `A player cooperates with chance ${afterDefecting} after defecting, and p·x + r after cooperating, where a share x of her neighbors did.`
    : "A player cooperates with chance q.";
  return words + (Object.keys(theory?.densities ?? {}).length ? " Dashed: the theory for the last round." : "");
}

const handlers = {
  hello(message) {
    starts = message.starts;
    byId("starts").append(...starts.map((start, place) => new Option(start.name, place)));
    restart(message.texts);
  },
  started(message, request) {
    // The run before is kept to show what one change does. It would only hide behind a run of the same settings.
    if (shown?.curve.played > 1 && message.command !== byId("command").textContent) earlier = shown.curve;
    if (byId("starts").value) earlier = null;
    accepted = request.texts;
    shown = { layout: message.layout, curve: new Curve(message.rounds), theory: null };
    if (!wantsStart) showControls(byId("controls"), message.controls, message.idle, change);
    showError(byId("controls"), null, "");
    byId("command").textContent = message.command;
    say("");
    setPlaying(isPlaying);
    takeFrame(message.frame);
  },
  frame: (message) => takeFrame(message.frame),
  theory(message) {
    shown.theory = message;
    draw();
  },
  refused(message, request) {
    if (request.type === "advance") setPlaying(false);
    if (wantsStart) return;
    if (message.controls) showControls(byId("controls"), message.controls, {}, change);
    const isBeside = request.type === "start" && showError(byId("controls"), changedKey, message.message);
    say(isBeside ? "Not applied: see the control." : message.message, true);
  },
};

socket.addEventListener("message", (event) => {
  const [message, request] = [JSON.parse(event.data), pending];
  if (message.type !== "theory") pending = null;
  handlers[message.type](message, request);
});
socket.addEventListener("close", () => {
  setPlaying(false);
  for (const id of ["play", "step", "reset"]) byId(id).disabled = true;
  say("The server has stopped. Run moodynet explore again, and reload.", true);
});

byId("play").addEventListener("click", () => {
  if (shown?.frame.is_over) restart(accepted);
  setPlaying(shown?.frame.is_over || !isPlaying);
});
byId("step").addEventListener("click", () => {
  if (isPlaying) setPlaying(false);
  roundsDue += 1;
});
byId("reset").addEventListener("click", () => restart(shown ? accepted : texts));
byId("color").addEventListener("change", () => (wantsFrame = true));
byId("starts").addEventListener("change", () => {
  const start = starts[byId("starts").value];
  if (!start) return;
  byId("speed").value = start.speed;
  setPlaying(true);
  restart(start.texts);
});
byId("save").addEventListener("click", () => savePicture(byId("views"), byId("command").textContent));
byId("copy").addEventListener("click", () => navigator.clipboard.writeText(byId("command").textContent));
byId("controls").addEventListener("submit", (event) => event.preventDefault());
new ResizeObserver(draw).observe(byId("views"));
requestAnimationFrame(tick);

'use strict';

const filter = document.querySelector('input');
filter.hidden = false;
filter.oninput = () => {
  const wanted = filter.value.toLowerCase();
  for (const e of document.querySelectorAll('[data-owner]')) e.hidden = !e.dataset.owner.toLowerCase().includes(wanted);
};

function openTarget() {
  const target = document.getElementById(location.hash.slice(1));
  if (target) target.setAttribute('open', '');
}
addEventListener('hashchange', openTarget);
openTarget();

// A curve's values are read back from its path, so the page holds them only once.
const readout = document.getElementById('readout'), marker = document.getElementById('marker');
const strokes = new WeakMap();
let pointed = null;

function strokesOf(path) {
  if (!strokes.has(path)) {
    const points = stroke => [...stroke.matchAll(/(-?\d+) (-?\d+)/g)].map(m => ({x: +m[1], y: +m[2]}));
    strokes.set(path, path.getAttribute('d').split('M').slice(1).map(points));
  }
  return strokes.get(path);
}

// The point of a curve above or below `at`. A sample within `snap` is preferred to a point between two.
function pointOn(path, at, snap) {
  let best = null;
  const offer = (p, penalty) => {
    const distance = Math.hypot(p.x - at.x, p.y - at.y) + penalty;
    if (!best || distance < best.distance) best = {...p, path, distance};
  };
  for (const points of strokesOf(path)) {
    points.forEach((p, k) => {
      const next = points[k + 1];
      if (Math.abs(p.x - at.x) <= snap) offer(p, 0);
      else if (next && p.x < at.x && at.x < next.x - snap)
        offer({x: at.x, y: p.y + (next.y - p.y) * (at.x - p.x) / (next.x - p.x)}, snap);
    });
  }
  return best;
}

// "v [mV]" and a position give "v = -40 mV", with the digits that the path resolves.
function describe(label, scale, position) {
  const [from, to, low, high, isLog] = scale.split(' ').map(Number);
  const linear = low + (high - low) * (position - from) / (to - from);
  const grain = 10 ** Math.ceil(Math.log10(Math.abs((high - low) / (to - from))));
  const value = +(isLog ? 10 ** linear : Math.round(linear / grain) * grain).toPrecision(isLog ? 3 : 4);
  const [, name, unit] = label.match(/^(.*?)(?: \[([^\]]*)\])?$/);
  return `${name} = ${value}${unit ? ' ' + unit : ''}`;
}

function showValues(event) {
  const panel = event.target.closest?.('[data-x-scale]');
  let best = null;
  if (panel) {
    const matrix = panel.getScreenCTM(), snap = 3 / matrix.a;
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(matrix.inverse());
    for (const path of panel.querySelectorAll('path')) {
      const found = pointOn(path, at, snap);
      if (found && (!best || found.distance < best.distance)) best = found;
    }
  }
  pointed?.classList.remove('pointed');
  pointed = best?.path;
  readout.hidden = marker.hidden = !best;
  if (!best) return;
  pointed.classList.add('pointed');
  const axes = panel.dataset, spot = new DOMPoint(best.x, best.y).matrixTransform(panel.getScreenCTM());
  readout.textContent =
    [pointed.dataset.label, describe(axes.x, axes.xScale, best.x), describe(axes.y, axes.yScale, best.y)].join('\n');
  const room = document.documentElement.clientWidth - readout.offsetWidth, above = spot.y - readout.offsetHeight - 12;
  marker.style.cssText = `left:${spot.x}px;top:${spot.y}px`;
  readout.style.cssText = `left:${Math.max(0, Math.min(spot.x + 10, room))}px;top:${above < 0 ? spot.y + 12 : above}px`;
}
for (const name of ['pointermove', 'pointerdown', 'scroll']) addEventListener(name, showValues);

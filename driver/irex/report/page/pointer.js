// Over a DET plot, name the nearest corner of a curve, with its threshold and its counts.
function rate(errors, trials) {
  const percent = (100 * errors / trials).toLocaleString("en", { maximumSignificantDigits: 3 });
  const shown = errors < trials && percent === "100" ? ">99.9" : percent;
  return `${shown}% (${errors.toLocaleString("en")} of ${trials.toLocaleString("en")})`;
}

function nearestCorner(curves, x, y, size) {
  let best = null;
  for (const curve of curves) {
    const [left, top, right, bottom] = curve.box;
    if (x < left || x > right || y < top || y > bottom) continue;
    curve.corners.forEach((corner, at) => {
      // A corner's rates hold along the level step that runs from it to the next.
      const end = at + 1 < curve.corners.length ? curve.corners[at + 1][0] : right;
      const across = Math.max(corner[0] - x, x - end, 0);
      const distance = Math.hypot(across * size.width, (y - corner[1]) * size.height);
      if (!best || distance <= best.distance) best = { curve, corner, distance };
    });
  }
  return best;
}

function addReadings(plot) {
  const curves = JSON.parse(plot.dataset.curves);
  const [dot, tip] = ["span", "output"].map((tag) => document.createElement(tag));
  dot.className = "dot";
  dot.hidden = tip.hidden = true;
  plot.append(dot, tip);
  const show = (event) => {
    const size = plot.getBoundingClientRect();
    const [x, y] = [(event.clientX - size.left) / size.width, (event.clientY - size.top) / size.height];
    const found = nearestCorner(curves, x, y, size);
    dot.hidden = tip.hidden = !found;
    if (!found) return;
    const { curve, corner: [left, top, threshold, matches, misses] } = found;
    tip.textContent = [
      curve.name,
      `Threshold ${threshold}`,
      `FMR ${rate(matches, curve.impostor)}`,
      `FNMR ${rate(misses, curve.genuine)}`,
    ].join("\n");
    dot.style.left = `${100 * left}%`;
    dot.style.top = `${100 * top}%`;
    // Beside the pointer, and within the part of the plot that is in view.
    const view = plot.parentElement.getBoundingClientRect();
    const start = Math.min(event.clientX + 14, view.right - tip.offsetWidth);
    const above = y * size.height - tip.offsetHeight - 14;
    tip.style.left = `${Math.max(start, view.left) - size.left}px`;
    tip.style.top = `${above >= 0 ? above : y * size.height + 18}px`;
  };
  plot.addEventListener("pointermove", show);
  plot.addEventListener("pointerdown", show);
  plot.addEventListener("pointerleave", (event) => {
    if (event.pointerType === "mouse") dot.hidden = tip.hidden = true;
  });
}

document.querySelectorAll("[data-curves]").forEach(addReadings);

// Mouse, touch and keyboard on the map. A plain wheel or swipe still scrolls the page.

function addGestures(map) {
  const { canvas } = map;
  const pressed = new Map(); // where each finger or button last was
  const pointOf = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const on = (name, listener) => canvas.addEventListener(name, listener, { passive: false });

  on("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pointOf(event));
    map.pickAt(pointOf(event));
  });
  on("pointermove", (event) => {
    const [now, before] = [pointOf(event), pressed.get(event.pointerId)];
    if (!before) return map.pickAt(now);
    pressed.set(event.pointerId, now);
    const other = [...pressed.values()].find((point) => point !== now);
    if (!other) return map.pan(now[0] - before[0], now[1] - before[1]);
    const apart = ([x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
    return map.zoomBy(apart(now) / apart(before), other);
  });
  on("pointerup", (event) => pressed.delete(event.pointerId));
  on("pointercancel", (event) => pressed.delete(event.pointerId));
  // A finger leaves as soon as it lifts, and its tooltip should stay.
  on("pointerleave", (event) => event.pointerType === "mouse" && map.pick(null));
  on("dblclick", (event) => map.zoomBy(2, pointOf(event)));
  on("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey && map.view.zoom === 1) return;
    event.preventDefault();
    map.zoomBy(Math.exp(-clamp(event.deltaY, -60, 60) / 150), pointOf(event));
  });

  const keys = {
    "+": () => map.zoomBy(2),
    "=": () => map.zoomBy(2),
    "-": () => map.zoomBy(0.5),
    ArrowLeft: () => map.pan(40, 0),
    ArrowRight: () => map.pan(-40, 0),
    ArrowUp: () => map.pan(0, 40),
    ArrowDown: () => map.pan(0, -40),
    u: () => map.pickNext(),
    U: () => map.pickNext(),
    Escape: () => map.pick(null),
  };
  on("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });

  byId("zoom-in").addEventListener("click", keys["+"]);
  byId("zoom-out").addEventListener("click", keys["-"]);
  byId("zoom-fit").addEventListener("click", () => map.zoomBy(0));
  for (const layer of ["altitudes", "trails", "backhaul"]) {
    const box = byId(`show-${layer}`);
    map.layers[layer] = box.checked;
    box.addEventListener("change", () => {
      map.layers[layer] = box.checked;
      map.draw();
    });
  }
}

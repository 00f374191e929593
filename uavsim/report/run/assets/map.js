// The replay's map. Places are in metres from the centre of `replay.box`.

const MAP = { font: "12px system-ui, sans-serif", bottom: 36, trailFrames: 4, reachPx: 18 };

class ReplayMap {
  constructor(canvas, tooltip, replay) {
    Object.assign(this, { canvas, tooltip, ...replay, ctx: canvas.getContext("2d") });
    this.basemap &&= new Basemap(this.basemap, this);
    this.groundCount = replay.grounds_m.length / 2;
    this.view = { x_m: 0, y_m: 0, zoom: 1 };
    this.layers = {};
    this.frame = 0;
    this.picked = null; // a UAV's number
  }

  // Where things are.

  measure() {
    const { canvas, box, view } = this;
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    const left = Math.abs(box.y_m) > 1e5 ? 100 : box.width_m > 5000 ? 72 : 62;
    const top = 6;
    this.plot = { left, top, width: this.width - left - 1, height: this.height - top - MAP.bottom };
    const fit = Math.min(this.plot.width / box.width_m, this.plot.height / box.height_m);
    this.scale = fit * view.zoom; // pixels a metre
    this.mostZoom = Math.max(4, 20 / fit);
  }

  x(x_m) {
    return this.plot.left + this.plot.width / 2 + (x_m - this.view.x_m) * this.scale;
  }

  y(y_m) {
    return this.plot.top + this.plot.height / 2 - (y_m - this.view.y_m) * this.scale;
  }

  at(table, row) {
    return [this.x(table.x_m[row]), this.y(table.y_m[row])];
  }

  pair(places_m, index) {
    return [this.x(places_m[2 * index]), this.y(places_m[2 * index + 1])];
  }

  inside([x, y]) {
    const { left, top, width, height } = this.plot;
    return x >= left && x <= left + width && y >= top && y <= top + height;
  }

  // Each airborne UAV's row, by its number.
  uavRows(frame = this.frame) {
    const { starts, uav } = this.uavs;
    const rows = new Map();
    for (let row = starts[frame]; row < starts[frame + 1]; row++) rows.set(uav[row], row);
    return rows;
  }

  // Moving the view.

  pan(dx, dy) {
    const { view, box } = this;
    const slack = view.zoom > 1 ? 0.5 : 0;
    view.x_m = clamp(view.x_m - dx / this.scale, -slack * box.width_m, slack * box.width_m);
    view.y_m = clamp(view.y_m + dy / this.scale, -slack * box.height_m, slack * box.height_m);
    this.canvas.classList.toggle("zoomed", view.zoom > 1);
    this.draw();
  }

  // The point (x, y) stays where it is. Without one, the view closes in on the crowd.
  zoomBy(factor, point) {
    const zoom = clamp(this.view.zoom * factor, 1, this.mostZoom);
    const grown = zoom / this.view.zoom;
    const centre = [this.x(this.view.x_m), this.y(this.view.y_m)];
    const anchor = point ?? ((grown > 1 && this.nearestPerson(centre)) || centre);
    const shift = point ? grown - 1 : grown;
    const [dx, dy] = [0, 1].map((axis) => (centre[axis] - anchor[axis]) * shift);
    this.view.zoom = zoom;
    this.measure();
    this.pan(dx, dy);
  }

  nearest(table, [x, y], reach) {
    let best = null;
    for (let row = table.starts[this.frame]; row < table.starts[this.frame + 1]; row++) {
      const [ownX, ownY] = this.at(table, row);
      const distance = Math.hypot(ownX - x, ownY - y);
      if (distance < reach && this.inside([ownX, ownY])) [best, reach] = [row, distance];
    }
    return best;
  }

  nearestPerson(point) {
    const row = this.nearest(this.people, point, Infinity);
    return row === null ? null : this.at(this.people, row);
  }

  pickAt(point) {
    const row = this.nearest(this.uavs, point, MAP.reachPx);
    this.pick(row === null ? null : this.uavs.uav[row]);
  }

  pickNext() {
    const shown = [...this.uavRows()].filter(([, row]) => this.inside(this.at(this.uavs, row)));
    this.pick(shown.find(([uav]) => uav > (this.picked ?? -1))?.[0] ?? null);
  }

  pick(uav) {
    if (uav === this.picked) return;
    this.picked = uav;
    this.draw();
  }

  // Drawing.

  draw() {
    const { canvas, ctx, layers } = this;
    this.measure();
    if (this.plot.width <= 0) return;
    const ratio = window.devicePixelRatio;
    [canvas.width, canvas.height] = [this.width * ratio, this.height * ratio];
    ctx.scale(ratio, ratio);
    ctx.font = MAP.font;
    drawMapAxes(this);
    const { left, top, width, height } = this.plot;
    ctx.beginPath();
    ctx.rect(left, top, width, height);
    ctx.clip();
    const rows = this.uavRows();
    this.basemap?.drawUnder();
    if (this.sectors) this.drawSectors();
    this.drawCourse();
    if (layers.backhaul && !this.anchors_m) this.drawBackhaul(rows);
    if (layers.trails) this.drawTrails(rows);
    this.drawPeople();
    this.basemap?.drawOver();
    this.drawGrounds();
    if (this.anchors_m) this.drawTethers(rows);
    this.drawUavs(rows);
    if (layers.altitudes) this.drawAltitudes(rows);
    this.describe(rows.get(this.picked));
  }

  setLine(colour, width, dashes = []) {
    Object.assign(this.ctx, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
    this.ctx.setLineDash(dashes);
  }

  stroke(path, colour, width, dashes) {
    this.setLine(colour, width, dashes);
    this.ctx.stroke(path);
  }

  fill(path, colour) {
    this.ctx.fillStyle = colour;
    this.ctx.fill(path);
  }

  drawCourse() {
    const path = new Path2D();
    for (let i = 0; i < this.course_m.length / 2; i++) path.lineTo(...this.pair(this.course_m, i));
    this.stroke(path, this.colours.course, 3);
  }

  drawPeople() {
    const { people, colours, frame } = this;
    const paths = Array.from({ length: 5 }, () => new Path2D());
    const [unserved, slow, satisfied, refused, moved] = paths;
    const { zoom } = this.view;
    const size = clamp((this.plot.width / 260) * zoom ** 0.3, 1.5, zoom > 1 ? 3 : 2);
    for (let row = people.starts[frame]; row < people.starts[frame + 1]; row++) {
      const [x, y] = this.at(people, row);
      const path = paths[people.service[row]];
      if (path === slow) slow.rect(x - size, y - size, 2 * size, 2 * size);
      else if (path === refused) addPolygon(path, [x, y], 1.4 * size, 3);
      else if (path === moved) addPolygon(path, [x, y], 1.2 * size, 4);
      else addCircle(path, [x, y], size);
    }
    this.fill(satisfied, colours.satisfied);
    this.fill(moved, colours.moved);
    this.fill(slow, colours.slow);
    this.fill(refused, colours.refused);
    this.stroke(unserved, colours.unserved, 1);
  }

  drawBackhaul(rows) {
    const path = new Path2D();
    for (const row of rows.values()) {
      const feeder = this.uavs.feeder[row];
      if (feeder < 0) continue;
      path.moveTo(...this.at(this.uavs, row));
      if (feeder < this.groundCount) path.lineTo(...this.pair(this.grounds_m, feeder));
      else path.lineTo(...this.at(this.uavs, rows.get(feeder - this.groundCount)));
    }
    this.stroke(path, this.colours.backhaul, 0.8, [1.5, 2.5]);
  }

  drawTethers(rows) {
    const [tethers, anchors] = [new Path2D(), new Path2D()];
    for (let i = 0; i < this.anchors_m.length / 2; i++) {
      const anchor = this.pair(this.anchors_m, i);
      addCircle(anchors, anchor, 4);
      if (rows.has(i)) tethers.addPath(new Path2D(`M${anchor}L${this.at(this.uavs, rows.get(i))}`));
    }
    this.fill(anchors, "white");
    this.stroke(anchors, this.colours.uav, 1.5);
    this.stroke(tethers, this.colours.backhaul, 2);
  }

  drawTrails(rows) {
    const path = new Path2D();
    const earlier = [];
    for (let back = 1; back <= Math.min(MAP.trailFrames, this.frame); back++) {
      earlier.push(this.uavRows(this.frame - back));
    }
    for (const [uav, row] of rows) {
      path.moveTo(...this.at(this.uavs, row));
      for (const then of earlier) {
        if (!then.has(uav)) break;
        path.lineTo(...this.at(this.uavs, then.get(uav)));
      }
    }
    this.stroke(path, this.colours.trail, 1.4);
  }

  // A fan shows a direction and not a reach, so it keeps its size, or shrinks from far off.
  drawSectors() {
    const { mast, bearing_deg, width_deg } = this.sectors;
    const [path, size] = [new Path2D(), this.scale < 0.1 ? 14 : 24];
    mast.forEach((own, i) => {
      if (this.frames[this.frame].down.includes(own)) return;
      const place = this.pair(this.grounds_m, own);
      const edge = (side) => ((bearing_deg[i] - 90 + (side * width_deg[own]) / 2) * Math.PI) / 180;
      path.moveTo(...place);
      path.arc(...place, size, edge(-1), edge(1));
      path.closePath();
    });
    this.fill(path, `${this.colours.ground}40`);
    this.stroke(path, this.colours.ground, 0.5);
  }

  drawGrounds() {
    for (let i = 0; i < this.groundCount; i++) {
      const [x, y] = this.pair(this.grounds_m, i);
      const down = this.frames[this.frame].down.includes(i);
      const upright = this.trucks.includes(i) ? "m-5-5h10v10h-10z" : "m0-8l7 13h-14z";
      const path = new Path2D(`M${x} ${y}${down ? "m0 8l7-13h-14z" : upright}`);
      this.stroke(path, "white", 2.5);
      this.fill(path, down ? this.colours.unserved : this.colours.ground);
      if (down) this.label("down", x + 9, y + 4, this.colours.unserved);
    }
  }

  drawUavs(rows) {
    const { uavs, colours } = this;
    const [circles, crosses, pluses] = [new Path2D(), new Path2D(), new Path2D()];
    const ties = new Path2D();
    // Smaller from far off, where a row of UAVs would hide the people beneath it.
    const arm = this.scale < 0.02 ? 2 : 3.5;
    for (const [uav, row] of rows) {
      const [x, y] = this.at(uavs, row);
      const [x0, y0, x1, y1] = [x - arm, y - arm, x + arm, y + arm];
      if (uavs.feeder[row] < 0) {
        pluses.addPath(new Path2D(`M${x0} ${y}H${x1}M${x} ${y0}V${y1}`));
        continue;
      }
      crosses.addPath(new Path2D(`M${x0} ${y0}L${x1} ${y1}M${x1} ${y0}L${x0} ${y1}`));
      const aim = this.pair(uavs.aims_m, row);
      ties.addPath(new Path2D(`M${x} ${y}L${aim}`));
      const circle = new Path2D();
      if (this.beam) {
        const corners = footprint(this.beam, [x, y], aim, uavs.altitude_m[row] * this.scale);
        for (const corner of corners) circle.lineTo(...corner);
        circle.closePath();
      } else addCircle(circle, aim, uavs.radius_m[row] * this.scale);
      if (uav === this.picked) this.stroke(circle, colours.uav, 2);
      else circles.addPath(circle);
    }
    this.stroke(circles, colours.quiet, 0.9, [4, 3]);
    this.stroke(ties, colours.uav, 0.9);
    this.stroke(pluses, colours.quiet, arm / 2);
    this.stroke(crosses, colours.uav, arm / 2);
  }

  // Only where the label would cover no UAV, station or other label; zooming in makes room.
  drawAltitudes(rows) {
    const around = ([x, y], half) => new DOMRect(x - half, y - half, 2 * half, 2 * half);
    const taken = [...rows.values()].map((row) => around(this.at(this.uavs, row), 4));
    for (let i = 0; i < this.groundCount; i++) taken.push(around(this.pair(this.grounds_m, i), 8));
    taken.push(...(this.basemap?.labelBoxes() ?? []));
    this.ctx.font = MAP.font.replace("12", "11");
    for (const row of rows.values()) {
      const [x, y] = this.at(this.uavs, row);
      const text = `${fixed(this.uavs.altitude_m[row], 0)} m`;
      const own = new DOMRect(x + 5, y - 15, this.ctx.measureText(text).width + 2, 12);
      const hits = ({ left, right, top, bottom }) =>
        own.left < right && left < own.right && own.top < bottom && top < own.bottom;
      const shown = this.inside([own.left, own.top]) && this.inside([own.right, own.bottom]);
      if (!shown || taken.some(hits)) continue;
      taken.push(own);
      this.label(text, x + 6, y - 5, this.colours.uav);
    }
  }

  label(text, x, y, colour) {
    this.setLine("white", 2.5);
    Object.assign(this.ctx, { textAlign: "left", fillStyle: colour });
    this.ctx.strokeText(text, x, y);
    this.ctx.fillText(text, x, y);
  }

  describe(row) {
    const { tooltip, uavs, groundCount } = this;
    tooltip.hidden = row === undefined || !this.inside(this.at(uavs, row));
    if (tooltip.hidden) return;
    const [feeder, battery_wh] = [uavs.feeder[row], uavs.battery_wh[row]];
    const aloft = `${this.anchors_m ? "anchor" : "uav"}-${feeder - groundCount}`;
    const source = feeder < groundCount ? `ground-${feeder}` : aloft;
    const radius = this.beam ? "" : `Radius ${fixed(uavs.radius_m[row], 0)} m\n`;
    tooltip.textContent = [
      `uav-${uavs.uav[row]}, ${uavs.states[uavs.state[row]]}`,
      `Altitude ${fixed(uavs.altitude_m[row], 0)} m`,
      feeder < 0 ? "Not serving" : `${radius}Fed by ${source}`,
      Number.isFinite(battery_wh) ? `Battery ${fixed(battery_wh, 0)} Wh` : "No battery limit",
    ].join("\n");
    const [x, y] = this.at(uavs, row);
    const [width, height] = [tooltip.offsetWidth, tooltip.offsetHeight];
    tooltip.style.left = `${clamp(x - width / 2, 0, this.width - width)}px`;
    tooltip.style.top = `${y > height + 14 ? y - height - 14 : y + 14}px`;
  }
}

// As `outlines_m` in results/beam.py, but in pixels, whose y runs south.
function footprint({ directions, least_slope }, [x, y], [aimX, aimY], height) {
  const aside = Math.hypot(aimX - x, aimY - y);
  const [east, north] = aside > 1e-3 * height ? [(aimX - x) / aside, (y - aimY) / aside] : [0, 1];
  const tilt = Math.atan2(height, aside);
  return Array.from({ length: directions.length / 3 }, (_, i) => {
    const [along, right, below] = directions.slice(3 * i, 3 * i + 3);
    const out = along * Math.cos(tilt) - below * Math.sin(tilt);
    const down = along * Math.sin(tilt) + below * Math.cos(tilt);
    const range = height / Math.max(down, least_slope * Math.hypot(out, right));
    return [x + range * (out * east + right * north), y - range * (out * north - right * east)];
  });
}

// With a corner at the bottom.
function addPolygon(path, [x, y], radius, corners) {
  path.moveTo(x, y + radius);
  for (let i = 1; i < corners; i++) {
    const turn = (2 * Math.PI * i) / corners;
    path.lineTo(x + radius * Math.sin(turn), y + radius * Math.cos(turn));
  }
}

function addCircle(path, [x, y], radius) {
  path.moveTo(x + radius, y);
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

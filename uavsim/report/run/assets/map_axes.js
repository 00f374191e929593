// The map's frame and its scales, which follow the zoom.

function drawMapAxes(map) {
  const { ctx, box, view, scale } = map;
  const { left, top, width, height } = map.plot;
  const [unit, unit_m] = Math.max(box.width_m, box.height_m) > 5000 ? ["km", 1000] : ["m", 1];
  const ticks = (centre_m, lengthPx, apartPx) => {
    const half_m = lengthPx / scale / 2;
    return roundTicks(centre_m - half_m, centre_m + half_m, apartPx / scale);
  };
  const frame = new Path2D();
  frame.rect(left, top, width, height);
  Object.assign(ctx, { fillStyle: map.colours.uav, textAlign: "center" });
  for (const x_m of ticks(box.x_m + view.x_m, width, Math.abs(box.x_m) > 1e5 ? 85 : 52)) {
    const [x, text] = [map.x(x_m - box.x_m), inFull(x_m / unit_m)];
    frame.addPath(new Path2D(`M${x} ${top + height}v4`));
    if (x + ctx.measureText(text).width / 2 < map.width) ctx.fillText(text, x, top + height + 16);
  }
  ctx.fillText(`x (${unit})`, left + width / 2, map.height - 4);
  ctx.textAlign = "right";
  for (const y_m of ticks(box.y_m + view.y_m, height, 45)) {
    const y = map.y(y_m - box.y_m);
    frame.addPath(new Path2D(`M${left} ${y}h-4`));
    ctx.fillText(inFull(y_m / unit_m), left - 6, y + 4);
  }
  ctx.save();
  ctx.translate(12, top + height / 2);
  ctx.rotate(-Math.PI / 2);
  ctx.textAlign = "center";
  ctx.fillText(`y (${unit})`, 0, 0);
  ctx.restore();
  map.stroke(frame, map.colours.quiet, 1);
}

// Share the room between the pedigree and the matrices, and choose the largest type that fits.
// Lengths are in pixels; `unit` is the size of the widget's ordinary text.

const SMALLEST_TYPE = 11;
const SMALLEST_DRAWING = 0.6;

function fit({ body, side, herd, matrices, hasCurve, filling }) {
  const unit = parseFloat(getComputedStyle(body).fontSize);
  const gaps = unit * 1.3 * matrices.length;
  const width = body.clientWidth - gaps;
  const height = filling ? body.clientHeight : clamp(innerHeight - 27 * unit, 20 * unit, 42 * unit);
  const needed = sum(matrices.map((matrix) => matrix.width));
  const tallest = Math.max(...matrices.map((matrix) => matrix.height));

  const least = Math.min(0.36 * width, (0.8 * herd.width * unit) / 14);
  const share = clamp(width - needed * unit, least, 0.42 * width);
  const curveWidth = hasCurve ? 17 * unit : 0;
  const curveHeight = (curveWidth * CURVE.height) / CURVE.width;
  const fitting = Math.min(share / herd.width, (height - curveHeight - 2) / herd.height);
  const scale = clamp(fitting, SMALLEST_DRAWING, (1.15 * unit) / 14);
  const sideWidth = Math.max(curveWidth, Math.min(share, scale * herd.width + 2));
  herd.svg.style.width = `${scale * herd.width}px`;
  herd.svg.style.height = `${scale * herd.height}px`;
  side.style.width = `${sideWidth}px`;
  side.style.setProperty("--bv-curve", `${curveWidth}px`);

  const title = 1.7 * unit;
  const largest = Math.min((width - sideWidth) / needed, (height - title) / tallest);
  const type = clamp(Math.floor(largest * 4) / 4, SMALLEST_TYPE, 1.25 * unit);
  for (const matrix of matrices) matrix.box.style.fontSize = `${type}px`;
  const content = Math.max(scale * herd.height + curveHeight, type * tallest + title) + 2;
  return Math.min(height, content);
}

// Share the room between the pedigree and the matrices, and choose the largest type that fits.
// Lengths are in pixels; `unit` is the size of the widget's ordinary text.

const SMALLEST_TYPE = 11;
const SMALLEST_DRAWING = 0.6;

const roomIn = (body) => ({
  unit: parseFloat(getComputedStyle(body).fontSize),
  width: body.clientWidth,
  height: body.clientHeight,
});

function fit({ room, side, herd, matrices, hasCurve, filling }) {
  const { unit } = room;
  const width = room.width - 1.5 * unit * matrices.length;
  const height = filling ? room.height : clamp(innerHeight - 27 * unit, 20 * unit, 42 * unit);
  const needed = sum(matrices.map((matrix) => matrix.width));
  const tallest = Math.max(...matrices.map((matrix) => matrix.height));

  // An iteration's curve stands beside a tall pedigree, and under a wide one.
  const curveWidth = hasCurve ? 16 * unit : 0;
  const abreast = hasCurve && herd.height > herd.width;
  const curveHeight = abreast ? 0 : (curveWidth * CURVE.height) / CURVE.width;
  const beside = abreast ? curveWidth : 0;

  const title = 1.7 * unit;
  const wanted = needed * clamp((height - title) / tallest, SMALLEST_TYPE, unit);
  const natural = unit / 14;
  const least = Math.min(0.36 * width, 0.8 * natural * herd.width);
  const share = clamp(width - beside - wanted, least, 0.42 * width);
  const fitting = Math.min(share / herd.width, (height - curveHeight - 2) / herd.height);
  const scale = clamp(fitting, SMALLEST_DRAWING, 1.15 * natural);
  const sideWidth = Math.max(curveWidth, beside + Math.min(share, scale * herd.width) + 2);
  herd.svg.style.width = `${scale * herd.width}px`;
  herd.svg.style.height = `${scale * herd.height}px`;
  side.classList.toggle("bv-abreast", abreast);
  side.style.width = `${sideWidth}px`;
  side.style.setProperty("--bv-curve", `${curveWidth}px`);

  const largest = Math.min((width - sideWidth) / needed, (height - title) / tallest);
  const smallest = Math.max(SMALLEST_TYPE, 0.65 * unit);
  const type = clamp(Math.floor(largest * 4) / 4, smallest, 1.25 * unit);
  for (const matrix of matrices) matrix.setType(type, type > largest * 1.03);
  const content = Math.max(scale * herd.height + curveHeight, type * tallest + title) + 2;
  return Math.min(height, content);
}

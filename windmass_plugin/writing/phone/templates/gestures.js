// Dragging, pinching, the wheel and tapping, in the element's own pixels.

const TAP_SLACK = 8;

function followGestures(element, { move, tap }) {
  const fingers = new Map();
  let travelled = 0;
  const placeOf = (event) => {
    const { left, top } = element.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const pinch = () => {
    const [a, b = a] = fingers.values();
    return { middle: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], span: Math.hypot(a[0] - b[0], a[1] - b[1]) || 1 };
  };

  element.addEventListener("pointerdown", (event) => {
    travelled = fingers.size ? Infinity : 0;
    fingers.set(event.pointerId, placeOf(event));
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (!fingers.has(event.pointerId)) return;
    const before = pinch();
    fingers.set(event.pointerId, placeOf(event));
    const after = pinch();
    travelled += Math.hypot(after.middle[0] - before.middle[0], after.middle[1] - before.middle[1]);
    move(before.middle, after.middle, after.span / before.span);
  });
  element.addEventListener("pointerup", (event) => fingers.delete(event.pointerId));
  element.addEventListener("pointercancel", (event) => fingers.delete(event.pointerId));
  // Not on pointerup: the click that follows a touch would land on what the tap has opened.
  element.addEventListener("click", (event) => travelled < TAP_SLACK && tap(placeOf(event)));
  element.addEventListener("wheel", (event) => {
    event.preventDefault();
    move(placeOf(event), placeOf(event), event.deltaY < 0 ? 1.2 : 1 / 1.2);
  }, { passive: false });
}

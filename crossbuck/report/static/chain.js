// A row of chips, each feeding the next. The last one's outputs are lamps.

const PIN_PITCH = 15;
const CHIP_WIDTH = 112;
const CHIP_PITCH = 158;

// Gives the function that brings the drawing up to date.
function buildChain(svg, stages) {
  const level = (index) => 48 + PIN_PITCH * index;
  const pins = (stage) => Math.max(stage.inputs.length, stage.outputs.length);
  const [width, height] = [CHIP_PITCH * stages.length + 16, level(Math.max(...stages.map(pins))) + 4];
  blank(svg, width, height);
  const outputs = stages.flatMap((stage, number) => {
    const [left, right] = [16 + CHIP_PITCH * number, 16 + CHIP_PITCH * number + CHIP_WIDTH];
    const box = { x: left, y: 34, width: CHIP_WIDTH, height: level(pins(stage)) - 35, rx: 3 };
    const middle = { x: left + CHIP_WIDTH / 2, "text-anchor": "middle" };
    shape(svg, "rect", { class: "coil", ...box });
    shape(svg, "text", { class: "strong", ...middle, y: 13 }, stage.label);
    shape(svg, "text", { ...middle, y: 27 }, stage.job);
    stage.inputs.forEach((label, index) => {
      shape(svg, "text", { class: "signal", x: left + 5, y: level(index) + 4 }, label);
    });
    const last = number === stages.length - 1;
    return stage.outputs.map((pin, index) => {
      const y = level(index);
      shape(svg, "text", { class: "signal", x: right - 5, y: y + 4, "text-anchor": "end" }, pin.label);
      const show = wire(svg, `M${right} ${y}h${last ? 18 : CHIP_PITCH - CHIP_WIDTH}`);
      const lamp = last && shape(svg, "rect", { x: right + 18, y: y - 5, width: 18, height: 10 });
      return { pin, show, lamp };
    });
  });
  return (valueOf) => {
    for (const { pin, show, lamp } of outputs) {
      const number = pin.signals.reduce((sum, name, bit) => sum + ((valueOf(name) ?? 0) << bit), 0);
      show(number === pin.value);
      if (lamp) lamp.setAttribute("class", `led ${number === pin.value ? "lit" : ""}`);
    }
  };
}

// A fixed-time controller in which one countdown serves first as the stopwatch and then as the
// wait. It multiplies once for each train, where Crossbuck's own adds on every tick.
//
//   crossbuck verify site.toml --block controller --ports controller.ports.toml \
//       --rtl wheel_sensor.sv --rtl controller.sv
//
// With --param EARLY_S=5 it calls sooner than the twin. That disagrees, but passes --rules-only.

module approach
  import wheels::*;
#(
    parameter int RATIO, WARNING_S
) (
    input logic clock, reset, enable,
    input logic [3:0] trap,  // inner near, inner far, outer near, outer far
    output logic call
);
  localparam int SECOND = 10_000, SLOWEST = 21_818;

  wheel_t outer, inner;
  wheel_sensor outer_head (.elements(trap[1:0]), .wheel(outer), .*);
  wheel_sensor inner_head (.elements(trap[3:2]), .wheel(inner), .*);

  enum logic [1:0] {STARTING, IDLE, TIMING, WAITING} state;
  logic [23:0] countdown;
  logic [17:0] quiet;
  logic [16:0] held;
  logic [13:0] covered;
  logic [2:0] in_trap;

  wire stuck = covered == SECOND;
  wire new_train = (outer.inward || inner.inward) && quiet == 20 * SECOND;
  wire [14:0] transit = 15'(SLOWEST - countdown);
  wire [23:0] arrival = transit * 24'(RATIO);
  wire signed [4:0] axles = 5'(in_trap) + outer.inward + inner.outward - inner.inward - outer.outward;

  // Whatever cannot be timed calls at once.
  logic due;
  always_comb
    if (new_train) due = state > IDLE || in_trap != 0 || inner.inward;
    else if (state == TIMING && inner.inward) due = arrival <= WARNING_S * SECOND;
    else if (state == TIMING) due = outer.outward || inner.outward || countdown == 0;
    else due = state == WAITING && countdown == 0;

  always_ff @(posedge clock)
    if (reset) begin
      state <= STARTING;
      {countdown, held, covered, in_trap} <= '0;
      quiet <= 20 * SECOND;
      call <= 1;
    end else if (enable) begin
      quiet <= outer.inward || inner.inward ? 0 : quiet + (quiet < 20 * SECOND);
      covered <= outer.covered || inner.covered ? covered + !stuck : 0;
      in_trap <= axles < 0 ? 0 : axles > 7 ? 7 : 3'(axles);
      held <= due || stuck ? 10 * SECOND : held - (held != 0);
      call <= held != 0 || state == STARTING;

      if (countdown != 0) countdown <= countdown - 1;
      if (due || stuck) state <= IDLE;
      else if (new_train) begin
        state <= TIMING;
        countdown <= SLOWEST - 1;
      end else if (state == TIMING && inner.inward) begin
        state <= WAITING;
        countdown <= arrival - WARNING_S * SECOND;
      end else if (state == STARTING && !outer.covered && !inner.covered) state <= IDLE;
    end
endmodule

module controller #(
    parameter int APPROACH_M = 600, WARNING_S = 25, EARLY_S = 0
) (
    input logic clock, reset, enable,
    input logic [3:0] trap_a, trap_b,
    output logic [1:0] call
);
  localparam int RATIO = APPROACH_M / 3;

  approach #(RATIO, WARNING_S + EARLY_S) a (.trap(trap_a), .call(call[0]), .*);
  approach #(RATIO, WARNING_S + EARLY_S) b (.trap(trap_b), .call(call[1]), .*);
endmodule

// One head, for controller.sv. Each element has a counter of the ticks for which it has differed.

package wheels;
  typedef struct packed {
    logic inward, outward, covered;
  } wheel_t;
endpackage

module wheel_sensor (
    input logic clock, reset, enable,
    input logic [1:0] elements,  // near, far
    output wheels::wheel_t wheel
);
  logic [1:0] caught, seen, level, level_was;
  logic [1:0][1:0] differed;

  always_ff @(posedge clock)
    if (reset) begin
      {caught, seen, level, level_was} <= '1;
      differed <= '0;
    end else if (enable) begin
      {seen, caught} <= {caught, elements};
      level_was <= level;
      for (int n = 0; n < 2; n++)
        if (seen[n] == level[n]) differed[n] <= 0;
        else if (differed[n] == 2) {level[n], differed[n]} <= {seen[n], 2'd0};
        else differed[n] <= differed[n] + 1;
    end

  assign wheel = '{
          inward: {level_was, level} == 4'b01_11,
          outward: {level_was, level} == 4'b11_01,
          covered: level != 0
      };
endmodule

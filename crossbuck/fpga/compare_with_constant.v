// A Yosys techmap rule: a comparison with a constant becomes gates.
// On the iCE40 that takes a third of the logic cells of the carry chain that Yosys would use.
(* techmap_celltype = "$lt $le $gt $ge" *)
module compare_with_constant (A, B, Y);
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  parameter _TECHMAP_CELLTYPE_ = "";
  parameter _TECHMAP_CONSTMSK_A_ = 0, _TECHMAP_CONSTMSK_B_ = 0;
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  output [Y_WIDTH-1:0] Y;
  wire _TECHMAP_FAIL_ = A_SIGNED || B_SIGNED || !(&_TECHMAP_CONSTMSK_A_ || &_TECHMAP_CONSTMSK_B_);
  localparam WIDTH = A_WIDTH > B_WIDTH ? A_WIDTH : B_WIDTH;
  localparam LESS = _TECHMAP_CELLTYPE_ == "$lt" || _TECHMAP_CELLTYPE_ == "$le";
  wire [WIDTH-1:0] high = LESS ? B : A, low = LESS ? A : B;
  wire [WIDTH:0] holds;
  assign holds[0] = _TECHMAP_CELLTYPE_ == "$le" || _TECHMAP_CELLTYPE_ == "$ge";
  genvar n;
  for (n = 0; n < WIDTH; n = n + 1)
    assign holds[n+1] = high[n] & ~low[n] | (high[n] | ~low[n]) & holds[n];
  assign Y = holds[WIDTH];
endmodule

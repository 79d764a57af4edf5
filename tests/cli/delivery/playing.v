// Runs a board that plays stored symbols. It prints the sigma-delta pin at each clock, or with JACK
// the level on both channels of a ULX3S's audio jack.
module listen;
  reg oscillator = 0;
  always #1 oscillator = !oscillator;

`ifdef JACK
  wire [3:0] left, right;
  wire [3:0] level = left == right ? left : 4'hx;
  `TOP board (.oscillator(oscillator), .button(1'b0), .audio_left(left), .audio_right(right));
`else
  wire level;
  `TOP board (.oscillator(oscillator), .button(1'b1), .sigma_delta(level));
`endif

  initial begin
    repeat (`CLOCKS) @(posedge oscillator) $write("%h", level);
    $display;
    $finish;
  end
endmodule

// Runs a board's iCE40 netlist from power-up, and prints the samples of its self-test.
module lutwave$guard;
  reg clock = 0;
  always #1 clock = !clock;

  `TOP board (
      .oscillator(clock),
      .button(1'b1),
      .uart_rx(1'b1)
  );

`ifdef PLL
  // Yosys's model of the PLL is empty.
  initial begin
    force board.\pll.vendor .PLLOUTGLOBAL = clock;
    force board.\pll.vendor .LOCK = 1;
  end
`endif

  integer samples, clocks;
  initial if (!$value$plusargs("samples=%d", samples) || !$value$plusargs("clocks=%d", clocks)) $stop;

  task show(input [33:0] sample);
    begin
      $display("sample %h", sample);
      samples = samples - 1;
    end
  endtask

  always @(negedge clock) begin
    if (board.`VALID !== 1'b0 && $time > 0) begin
      `SHOW_SAMPLES
    end
    clocks = clocks - 1;
    if (samples == 0 || clocks == 0) $finish;
  end
endmodule

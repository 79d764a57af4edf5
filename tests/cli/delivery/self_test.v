// Runs a board from power-up, and prints what its LEDs and its header show on each clock.
module watch;
  reg oscillator = 0;
  always #1 oscillator = !oscillator;

  wire passed, failed;
  wire [7:0] dac_i, dac_q;
  `TOP board (
      .oscillator(oscillator),
      .button(`RELEASED),
      .uart_rx(1'b1),
      .led_passed(passed),
      .led_failed(failed),
      .dac_i(dac_i),
      .dac_q(dac_q)
  );

  initial begin
    repeat (`CLOCKS) @(posedge oscillator) $display("%b%b %h%h", passed, failed, dac_i, dac_q);
    $finish;
  end
endmodule

// An iCEBreaker behind a serial adapter. For each number on standard input it sends that byte,
// or for a negative one idles as long, and then prints "done". It prints each byte that it hears.
module adapter;
  localparam BIT = 100000, STDIN = 32'h8000_0000;

  reg oscillator = 0, line = 1;
  always #(BIT / `CLOCKS_PER_BIT / 2) oscillator = !oscillator;

  wire reply, passed, failed;
  `TOP board (
      .oscillator(oscillator),
      .button(1'b1),
      .uart_rx(line),
      .uart_tx(reply),
      .led_passed(passed),
      .led_failed(failed)
  );

  integer request, sent;
  reg [9:0] frame;
  initial begin
    wait (passed === 0 || failed === 0);
    while ($fscanf(STDIN, "%d", request) == 1) begin
      frame = request < 0 ? 10'h3ff : {1'b1, request[7:0], 1'b0};
      for (sent = 0; sent < 10; sent = sent + 1) begin
        line = frame[sent];
        #BIT;
      end
      $display("done");
      $fflush;
    end
    $finish;
  end

  reg [8:0] heard;
  always @(negedge reply) begin
    #(BIT / 2);
    repeat (9) #BIT heard = {reply, heard[8:1]};
    if (heard[8]) $display("%0d", heard[7:0]);
  end
endmodule

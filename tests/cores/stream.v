// Sends BEATS beats to the core CORE under random stalls, resets it once on the way, sends them
// all again, and holds every sample against the expected ones.
module stream;
  reg aclk = 0, aresetn = 0, offering = 0, ready = 0;
  reg [96:0] beats[0:`BEATS-1];       // {tlast, tuser, tdata}
  reg [33:0] expected[0:`SAMPLES-1];  // {tlast, tuser, tdata}
  reg [96:0] beat = 0;
  wire taking, valid, bad_input;
  wire last;
  wire [`LANES-1:0] saturated;
  wire [32*`LANES-1:0] codes;
  reg [33:0] sample;
  integer lane, sent = 0, received = 0, flagged = 0, waited = 0, seed = 7;
  reg was_reset = 0;

  `CORE core (
      .aclk(aclk), .aresetn(aresetn), .event_bad_input(bad_input),
      .s_axis_tvalid(offering), .s_axis_tready(taking),
      .s_axis_tdata(beat[31:0]), .s_axis_tuser(beat[32+:`USER]), .s_axis_tlast(beat[96]),
      .m_axis_tvalid(valid), .m_axis_tready(ready),
      .m_axis_tdata(codes), .m_axis_tuser(saturated), .m_axis_tlast(last));

  initial begin
    $readmemh("beats.hex", beats);
    $readmemh("expected.hex", expected);
    #1 forever #1 aclk = ~aclk;
  end

  always @(posedge aclk)
    if (!aresetn) begin
      {sent, received, flagged} = 0;
      aresetn <= 1;
    end else begin
      if (^{taking, valid, bad_input} === 1'bx) $fatal(1, "a handshake is unknown");
      for (lane = 0; lane < `LANES; lane = lane + 1) begin
        sample = {last && lane == `LANES - 1, saturated[lane], codes[32*lane+:32]};
        if (valid && sample !== expected[received + lane])
          $fatal(1, "sample %0d is %h, not %h", received + lane, sample, expected[received + lane]);
      end
      waited = valid && ready ? 0 : waited + 1;
      if (waited > 500000) $fatal(1, "the core hangs");
      sent = sent + (offering && taking);
      received = received + `LANES * (valid && ready);
      flagged = flagged + bad_input;
      if (taking || !offering) begin
        if (sent < `BEATS && $random(seed) % 8 != 0) {offering, beat} <= {1'b1, beats[sent]};
        else {offering, beat} <= {1'b0, `BETWEEN_BEATS};
      end
      ready <= $random(seed) % 8 != 0;
      if (received >= 11 && !was_reset) {was_reset, aresetn, offering} <= 3'b100;
      else if (received == `SAMPLES) begin
        $display("all samples match, %0d flagged", flagged);
        $finish;
      end
    end
endmodule

// Sends packets of bytes to the wrapper TOP, resets it on the way, and sends them all again. It
// prints each sample that comes after the reset, and the clocks at which the sink found none.
// Plusargs: source and sink (half periods), stall (0 or 1), and resets (bit 0 is aresetn's).
module bench;
  reg aclk = 0, aresetn = 0, offering = 0, m_aclk = 0, m_aresetn = 0, ready = 0;
  reg [8:0] octets[0:`BYTES-1];  // {tlast, tdata}
  reg [8:0] octet = 0;
  wire taking, valid, last;
  wire [32*`LANES-1:0] data;
  wire [`LANES-1:0] saturated;

  `TOP wrapper (
      .aclk(aclk), .aresetn(aresetn), .s_axis_tvalid(offering), .s_axis_tready(taking),
      .s_axis_tdata(octet[7:0]), .s_axis_tlast(octet[8]),
      .m_aclk(m_aclk), .m_aresetn(m_aresetn), .m_axis_tvalid(valid), .m_axis_tready(ready),
      .m_axis_tdata(data), .m_axis_tuser(saturated), .m_axis_tlast(last));

  integer source, sink, stall, resets, lane;
  integer seed = 3, sent = 0, received = 0, quiet = 0, gaps = 0;
  reg sending = 1, again = 0;

  initial begin
    if (!($value$plusargs("source=%d", source) && $value$plusargs("sink=%d", sink) &&
          $value$plusargs("stall=%d", stall) && $value$plusargs("resets=%d", resets))) $fatal(1);
    $readmemh("bytes.hex", octets);
    fork
      forever #source aclk = !aclk;
      forever #sink m_aclk = !m_aclk;
    join
  end

  initial begin
    @(posedge aclk) aresetn <= 1;
    #(40 * (source + sink)) @(posedge m_aclk) m_aresetn <= 1;
    wait (received >= 5) sending = 0;
    fork
      if (resets & 1) begin @(posedge aclk) aresetn <= 0; @(posedge aclk) aresetn <= 1; end
      if (resets & 2) begin @(posedge m_aclk) m_aresetn <= 0; @(posedge m_aclk) m_aresetn <= 1; end
    join
    // A reset on one side alone takes some clocks to reach the other.
    #(resets == 3 ? 1 : 10 * (source + sink));
    {sent, received, quiet, gaps} = 0;
    {sending, again} = 2'b11;
  end

  always @(posedge aclk)
    if (!aresetn || !sending) offering <= 0;
    else if (!offering || taking) begin
      sent = sent + offering;
      offering <= sent < `BYTES && !(stall && $random(seed) % 3 == 0);
      octet <= octets[sent];
    end

  always @(posedge m_aclk) begin
    ready <= !(stall && $random(seed) % 3 == 0);
    quiet = quiet + 1;
    if (valid && ready) begin
      for (lane = 0; lane < `LANES && again; lane = lane + 1)
        $display("%0d %0d %b", $signed(data[32*lane+:16]), $signed(data[32*lane+16+:16]),
                 last && lane == `LANES - 1);
      if (received > 0) gaps = gaps + quiet - 1;
      received = received + 1;
      quiet = 0;
    end
    if (quiet * sink > 400 * (source + sink)) begin
      $display("gaps %0d", gaps);
      $finish;
    end
  end
endmodule

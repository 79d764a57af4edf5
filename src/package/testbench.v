// The self-checking test bench of @NAME@, made by lutwave @VERSION@.
//
//   iverilog -o @NAME@_tb.vvp @NAME@_tb.v @NAME@.v && vvp @NAME@_tb.vvp
//
// It sends symbols with random stalls on both sides, resets the core in mid-symbol, and sends
// them again at full rate. Each symbol's length and checksum must be the bit-exact model's.
// It ends with PASS, or with FAIL and a status that is not zero.
//
//   +all   send all @SYMBOLS@ symbols, not only the first @QUICK@
//   +vcd   write @NAME@_tb.vcd

`timescale 1ns / 1ps

module @NAME@_tb;
  localparam SYMBOLS = @SYMBOLS@, QUICK = @QUICK@, STALLED = @STALLED@, BEATS = @BEATS@;
  localparam PATIENCE = @PATIENCE@;  // most clocks from one sample to the next
  localparam MIDWAY = @MIDWAY@;  // samples of a symbol after which the reset comes
  localparam USER_BITS = @USER_BITS@, LANES = @LANES@, OFFER_BITS = 33 * LANES + 2;

  reg [USER_BITS+32:0] beats[0:BEATS-1];  // {tlast, tuser, tdata}
  reg [63:0] expected[0:SYMBOLS-1];  // {length, checksum}

  reg aclk = 0, aresetn = 0, s_axis_tvalid = 0, m_axis_tready = 0;
  reg [USER_BITS+32:0] beat = 0;
  wire s_axis_tready, m_axis_tvalid, m_axis_tlast, event_bad_input;
  wire [32*LANES-1:0] m_axis_tdata;
  wire [LANES-1:0] m_axis_tuser;

  @NAME@ core (
      .aclk(aclk),
      .aresetn(aresetn),
      .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready),
      .s_axis_tdata(beat[31:0]),
      .s_axis_tuser(beat[32+:USER_BITS]),
      .s_axis_tlast(beat[USER_BITS+32]),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .m_axis_tdata(m_axis_tdata),
      .m_axis_tuser(m_axis_tuser),
      .m_axis_tlast(m_axis_tlast),
      .event_bad_input(event_bad_input)
  );

  always #5 aclk = !aclk;

  reg stalling = 1;
  integer seed = 1, offered = 0, symbol = 0, samples = 0, waited = 0, wanted = QUICK, lane;
  reg [31:0] checksum = 0;

  task fail(input [8*48-1:0] reason);
    begin
      $display("FAIL: symbol %0d, sample %0d: %0s", symbol, samples, reason);
      $fatal(1);
    end
  endtask

  always @(posedge aclk)
    if (!aresetn) begin
      offered = 0;
      s_axis_tvalid <= 0;
    end else if (!s_axis_tvalid || s_axis_tready) begin
      if (s_axis_tvalid) offered = offered + 1;
      s_axis_tvalid <= offered < BEATS && !(stalling && $random(seed) % 3 == 0);
      beat <= beats[offered%BEATS];
    end

  wire [OFFER_BITS-1:0] offer = {m_axis_tvalid, m_axis_tlast, m_axis_tuser, m_axis_tdata};
  reg [OFFER_BITS-1:0] refused = 0;

  always @(posedge aclk) begin
    m_axis_tready <= !(stalling && $random(seed) % 3 == 0);
    refused <= aresetn && m_axis_tvalid && !m_axis_tready ? offer : 0;
    if (!aresetn) begin
      symbol = 0;
      samples = 0;
      checksum = 0;
    end else begin
      waited = waited + 1;
      if (waited > PATIENCE) fail("the core has stopped");
      if (^{m_axis_tvalid, s_axis_tready} === 1'bx) fail("a handshake signal is unknown");
      if (event_bad_input !== 1'b0) fail("event_bad_input on good input");
      if (refused[OFFER_BITS-1] && offer !== refused) fail("the output changed during a stall");
      if (m_axis_tvalid && m_axis_tready)
        for (lane = 0; lane < LANES; lane = lane + 1)
          take_sample(m_axis_tdata[32*lane+:32], m_axis_tuser[lane], m_axis_tlast && lane == LANES - 1);
    end
  end

  task take_sample(input [31:0] codes, input saturated, input last);
    begin
      checksum = (checksum << 1) ^ (checksum[31] ? 32'h@POLYNOMIAL@ : 32'h0) ^ codes ^ {30'b0, last, saturated};
      if (last !== (samples + 1 == expected[symbol][63:32])) fail("m_axis_tlast is wrong");
      if (last && checksum !== expected[symbol][31:0]) fail("the symbol differs from the model's");
      waited  = 0;
      samples = samples + 1;
      if (last) begin
        symbol = symbol + 1;
        samples = 0;
        checksum = 0;
      end
    end
  endtask

  initial begin
    load;
    if ($test$plusargs("all")) wanted = SYMBOLS;
    if ($test$plusargs("vcd")) begin
      $dumpfile("@NAME@_tb.vcd");
      $dumpvars(1, @NAME@_tb);
    end
    @(posedge aclk);
    @(negedge aclk) aresetn = 1;
    while (symbol < STALLED || samples < MIDWAY) @(negedge aclk);
    aresetn  = 0;
    stalling = 0;
    @(negedge aclk) aresetn = 1;
    while (symbol < wanted) @(negedge aclk);
    $display("PASS: %0d symbols of @NAME@ match the model", wanted);
    $finish;
  end

  task load;
    begin
@VECTORS@
    end
  endtask
endmodule

// Measures a core on four pins: a scan chain drives its inputs, and another reads its outputs.
module lutwave$harness (
    input  wire clock,
    input  wire scan_in,
    input  wire capture,
    output wire scan_out
);
  localparam USER_BITS = `USER_BITS, LANES = `LANES, TOP = 33 * LANES + 3;

  reg aresetn, s_valid, s_last, m_ready;
  reg [USER_BITS-1:0] s_user;
  reg [31:0] s_data;
  always @(posedge clock)
    {aresetn, s_valid, m_ready, s_last, s_user, s_data} <=
        {s_valid, m_ready, s_last, s_user, s_data, scan_in};

  wire s_ready, m_valid, m_last, bad_input;
  wire [LANES-1:0] m_user;
  wire [32*LANES-1:0] m_data;
  `CORE core (
      .aclk(clock),
      .aresetn(aresetn),
      .s_axis_tvalid(s_valid),
      .s_axis_tready(s_ready),
      .s_axis_tdata(s_data),
      .s_axis_tuser(s_user),
      .s_axis_tlast(s_last),
      .m_axis_tvalid(m_valid),
      .m_axis_tready(m_ready),
      .m_axis_tdata(m_data),
      .m_axis_tuser(m_user),
      .m_axis_tlast(m_last),
      .event_bad_input(bad_input)
  );

  reg [TOP:0] outputs, chain;
  always @(posedge clock) begin
    outputs <= {bad_input, s_ready, m_valid, m_last, m_user, m_data};
    chain   <= capture ? outputs : {chain[TOP-1:0], 1'b0};
  end
  assign scan_out = chain[TOP];
endmodule

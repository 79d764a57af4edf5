// A plain test bench around the files of `lutwave model --vectors`, for the core of uf_ofdm.toml.
`timescale 1ns / 1ps
module vectors_tb;
  `include "uf_ofdm_vectors.vh"
  reg [UF_OFDM_INPUT_BITS-1:0] inputs[0:UF_OFDM_INPUT_BEATS-1];
  reg [UF_OFDM_OUTPUT_BITS-1:0] outputs[0:UF_OFDM_OUTPUT_BEATS-1];
  initial $readmemh("uf_ofdm_input.hex", inputs);
  initial $readmemh("uf_ofdm_output.hex", outputs);

  reg aclk = 0, aresetn = 0;
  always #5 aclk = !aclk;
  initial #20 aresetn = 1;

  integer sent = 0, received = 0;
  wire s_valid = aresetn && sent < UF_OFDM_INPUT_BEATS;
  wire s_ready, m_valid, m_user, m_last;
  wire [31:0] m_data;
  uf_ofdm core (
      .aclk(aclk),
      .aresetn(aresetn),
      .s_axis_tvalid(s_valid),
      .s_axis_tready(s_ready),
      .s_axis_tdata(inputs[sent][31:0]),
      .s_axis_tuser(inputs[sent][63:32]),
      .s_axis_tlast(inputs[sent][64]),
      .m_axis_tvalid(m_valid),
      .m_axis_tready(1'b1),
      .m_axis_tdata(m_data),
      .m_axis_tuser(m_user),
      .m_axis_tlast(m_last),
      .event_bad_input()
  );

  always @(posedge aclk) begin
    if (s_valid && s_ready) sent <= sent + 1;
    if (aresetn && m_valid) begin
      if ({3'b0, m_last, 3'b0, m_user, m_data} !== outputs[received])
        $fatal(1, "beat %0d is wrong", received);
      received <= received + 1;
    end
    if (received == UF_OFDM_OUTPUT_BEATS) begin
      $display("PASS: %0d beats", received);
      $finish;
    end
    if ($time > 20 * UF_OFDM_OUTPUT_BEATS + 10000) $fatal(1, "beat %0d never came", received);
  end
endmodule

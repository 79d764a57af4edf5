// What is proved of the wrapper for bytes, for any order of the two clocks' edges, any stalls, any
// resets and any core. Each step of the proof has an edge of each clock whose input is high.
module properties (
    input wire aclk,
    input wire aresetn,
    input wire m_aclk,
    input wire m_aresetn,
    input wire m_axis_tready
);
  `CORE core (
      .aclk, .aresetn, .m_aclk, .m_aresetn, .m_axis_tready,
      .s_axis_tvalid(1'b0), .s_axis_tlast(1'b0), .s_axis_tdata(8'b0));

  // Yosys joins these wires to the wrapper's own when it flattens the design.
  (* hierconn *) wire \core.resets.source_runs , \core.resets.sink_runs ,
      \core.resets.leading , \core.resets.leading_synchroniser$earlier , \core.resets.leading_synchroniser ,
      \core.resets.following , \core.resets.following_synchroniser$earlier , \core.resets.following_synchroniser ,
      \core.queue.writer.advance , \core.queue.writer.free , \core.queue.reader.advance , \core.queue.reader.free ;
  (* hierconn *) wire [4:0] \core.queue.writer.count , \core.queue.writer.place ,
      \core.queue.writer.synchroniser$earlier , \core.queue.writer.synchroniser ,
      \core.queue.reader.count , \core.queue.reader.place ,
      \core.queue.reader.synchroniser$earlier , \core.queue.reader.synchroniser ;
  wire source_runs = \core.resets.source_runs , sink_runs = \core.resets.sink_runs ;
  wire in_use = \core.resets.following ;
  wire writes = aclk && \core.queue.writer.advance , reads = m_aclk && \core.queue.reader.advance ;
  wire [4:0] apart = \core.queue.writer.count - \core.queue.reader.count ;
  wire [4:0] writer = \core.queue.writer.place , reader = \core.queue.reader.place ;

  reg [4:0] held = 0, writer_before = 0, reader_before = 0;
  always @($global_clock) begin
    held <= in_use ? held + writes - reads : 0;
    {writer_before, reader_before} <= {writer, reader};
  end
  wire [4:0] writer_change = writer ^ writer_before, reader_change = reader ^ reader_before;

  always @* begin
    // No word is lost or made up, and each is read from where it was written.
    if (writes) assert (in_use && held < 16);
    if (in_use && reads) assert (held != 0);
    if (in_use) assert (apart == held);
    // A side that runs never sees more than one bit of the other's place change.
    if (sink_runs) assert ((writer_change & writer_change - 1) == 0);
    if (source_runs) assert ((reader_change & reader_change - 1) == 0);
  end

  // The rest is proved too, and makes the properties above inductive.
  wire [5:0] ring = {
      \core.resets.leading , \core.resets.leading_synchroniser$earlier , \core.resets.leading_synchroniser ,
      in_use, \core.resets.following_synchroniser$earlier , \core.resets.following_synchroniser };
  wire [4:0] turns = ring[5:1] ^ ring[4:0];

  function [4:0] binary(input [4:0] gray);
    binary = gray ^ gray >> 1 ^ gray >> 2 ^ gray >> 3 ^ gray >> 4;
  endfunction

  // Each place, counted from the oldest: the reader's, as the writer knows it.
  wire [4:0] oldest = binary(\core.queue.writer.synchroniser );
  wire [4:0] read_crossing = binary(\core.queue.writer.synchroniser$earlier ) - oldest;
  wire [4:0] read = binary(reader) - oldest;
  wire [4:0] written_known = binary(\core.queue.reader.synchroniser ) - oldest;
  wire [4:0] written_crossing = binary(\core.queue.reader.synchroniser$earlier ) - oldest;
  wire [4:0] written = binary(writer) - oldest;

  always @* begin
    // One edge goes round the handshake at a time.
    assert ((turns & turns - 1) == 0);
    if (source_runs) assert (&ring);
    if (sink_runs) assert (in_use);
    if (ring[5] && !ring[0])
      assert (\core.queue.writer.count == 1 && !{writer, oldest, read_crossing, \core.queue.writer.free });
    if (in_use) begin
      assert (\core.queue.writer.count == binary(writer) + 5'd1);
      assert (\core.queue.reader.count == binary(reader) + 5'd1);
      assert (read_crossing <= read && read <= written_known && written_known <= written_crossing);
      assert (written_crossing <= written && written <= 16);
      if (\core.queue.writer.free ) assert (written < 16);
      if (\core.queue.reader.free ) assert (read < written_known);
    end
  end
endmodule

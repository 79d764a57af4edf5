// What is proved of a core, for any input, any stalls and a reset at any time.
// The test defines CORE, any of the three properties, and the figures that it needs.
module properties (
    input wire aclk,
    input wire aresetn,
    input wire s_axis_tvalid,
    input wire [31:0] s_axis_tdata,
    input wire [`USER_BITS-1:0] s_axis_tuser,
    input wire s_axis_tlast,
    input wire m_axis_tready
);
  wire s_axis_tready, m_axis_tvalid, m_axis_tlast, event_bad_input;
  wire [32*`LANES-1:0] m_axis_tdata;
  wire [`LANES-1:0] m_axis_tuser;
  `CORE core (.*);

  // The only assumption.
  reg started = 0;
  always @(posedge aclk) started <= 1;
  always @* if (!started) assume (!aresetn);

  wire beat = s_axis_tvalid && s_axis_tready;
  wire sample = m_axis_tvalid && m_axis_tready;

`ifdef HANDSHAKE
  // Reset withdraws an offer, and nothing else does until it is taken.
  wire [33*`LANES:0] offer = {m_axis_tlast, m_axis_tuser, m_axis_tdata};
  always @(posedge aclk)
    if (started) begin
      if (!$past(aresetn)) assert (!m_axis_tvalid);
      else if ($past(m_axis_tvalid && !m_axis_tready)) assert (m_axis_tvalid && $stable(offer));
    end
`endif

`ifdef SAMPLES
  // Each symbol that goes in comes out once, at its length, and without waiting for m_axis_tready.
  localparam [8*`PREFIXES-1:0] LENGTHS = `LENGTHS;
  reg [7:0] count, silence;
  reg [2:0] turn, owed;
  reg inside_symbol;
  wire [7:0] length = LENGTHS >> {turn, 3'b0};

  always @(posedge aclk)
    if (!aresetn) {count, silence, turn, owed, inside_symbol} <= 0;
    else begin
      if (beat) inside_symbol <= !s_axis_tlast;
      owed <= owed + (beat && !inside_symbol) - (sample && m_axis_tlast);
      if (sample) count <= m_axis_tlast ? 0 : count + 1;
      if (sample && m_axis_tlast) turn <= turn == `PREFIXES - 1 ? 0 : turn + 1;
      silence <= owed > inside_symbol && !m_axis_tvalid ? silence + 1 : 0;
    end

  always @*
    if (started) begin
      if (m_axis_tvalid) assert (m_axis_tlast == (count + 1 == length));
      if (m_axis_tvalid) assert (owed != 0);
      assert (owed != 7);
      assert (silence <= `PATIENCE);
    end
`endif

`ifdef BUFFERS
  // Yosys joins these wires to the core's own when it flattens the design.
  (* hierconn *) wire \core.input_stage$beat$valid , \core.input_stage$beat$last_of_symbol ;
  (* hierconn *) wire \core.tables.sequencer$vacated ;
  wire writes = \core.input_stage$beat$valid ;
  wire fills = \core.input_stage$beat$last_of_symbol ;
  wire frees = \core.tables.sequencer$vacated ;

  // No beat is written while the symbol buffer is full, and no place is freed twice.
  reg [2:0] held;
  always @(posedge aclk) held <= aresetn ? held + fills - frees : 0;
  always @*
    if (started) begin
      if (writes) assert (held < `CAPACITY);
      if (frees) assert (held != 0);
    end

`ifdef QUEUE_DEPTH
  // The output queue's RAM is never written when full, nor read when empty.
  (* hierconn *) wire \core.output_stages$0.queue.push , \core.output_stages$0.queue.pop ;
  wire push = \core.output_stages$0.queue.push , pop = \core.output_stages$0.queue.pop ;
  reg [$clog2(`QUEUE_DEPTH):0] queued;
  always @(posedge aclk) queued <= aresetn ? queued + push - pop : 0;
  always @*
    if (started) begin
      if (push) assert (queued < `QUEUE_DEPTH);
      if (pop) assert (queued != 0);
    end
`endif
`endif
endmodule

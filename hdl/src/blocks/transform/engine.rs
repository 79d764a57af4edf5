//! The transform engine. The FFT, the edges and the player each stall by themselves, and the buffers
//! between them let each work on a different symbol.

use super::bin_buffer::{BinBuffer, BinRead, BinWrite};
use super::bin_writer::BinWriter;
use super::fft::Fft;
use super::frame_buffer::FrameBuffer;
use super::player::Player;
use crate::blocks::general::Counter;
use crate::blocks::input::{Beat, Payload};
use crate::blocks::output::SampleFlags;
use crate::blocks::tables::TableEngine;
use crate::kit::*;
use crate::plan::{Plan, Transform};

/// Makes samples with an inverse FFT, and their filtered edges from look-up tables.
#[derive(ClockedBlock)]
pub struct TransformEngine {
    pub clock: Clocking,
    pub beat: Beat,
    pub payload: Payload,
    pub filling: Flag,
    pub has_room: Flag,
    pub advance: Flag,
    pub flags: SampleFlags,
    pub total: [Wire; 2],
    pub tail: [Wire; 2],
    transforming: Clocking,
    playing: Clocking,
    bin_writer: BinWriter,
    bin_buffer: BinBuffer,
    fft: Fft,
    samples: FrameBuffer,
    tables: Optional<TableEngine>,
    edge_time: Optional<Counter>,
    edges: Optional<FrameBuffer>,
    player: Player,
    drop: Constant,
    edge_drop: Constant,
    _latency: usize,
}

impl TransformEngine {
    pub fn new(plan: &Plan, transform: &Transform) -> Self {
        let (spec, built, samples) = (plan.spec(), transform.architecture(), transform.samples());
        let (total, edge) = (signed(samples.output.total_bits), transform.edge_length());
        let (bin_writer, fft) = (BinWriter::new(spec, transform), Fft::new(transform));
        let tables = Optional::when(edge > 0, || TableEngine::new(plan));
        let player = Player::new(spec, transform);
        let to_samples = bin_writer.latency() + (fft.latency() + 2) * built.pace;
        let to_edges =
            |tables: &TableEngine| tables.latency() + (edge - 1) * plan.schedule().period() + 1;
        Self {
            clock: Clocking::input(),
            beat: Beat::new(spec, Direction::In),
            payload: Payload::new(spec, Direction::In),
            filling: Flag::input(),
            has_room: Flag::output(),
            advance: Flag::input(),
            flags: SampleFlags::new(Direction::Out),
            total: rails(|| Wire::output(total)),
            tail: rails(|| Wire::output(total)),
            transforming: Clocking::local(),
            playing: Clocking::local(),
            _latency: to_samples.max(tables.get().map_or(0, to_edges)) + 1 + player.latency(),
            bin_writer,
            bin_buffer: BinBuffer::new(transform),
            fft,
            samples: FrameBuffer::new(samples.bits, transform.size(), built.sample_banks),
            tables,
            edge_time: Optional::when(edge > 0, || Counter::new(edge)),
            edges: Optional::when(edge > 0, || {
                FrameBuffer::new(total.bits, edge, transform.edge_banks(spec))
            }),
            player,
            drop: Constant::new(samples.drop),
            edge_drop: Constant::new(samples.edge_drop),
        }
    }

    /// Clocks from a symbol's last `beat` to its first `total`, when the engine is idle. With steps
    /// of several clocks, it may be less by part of a step.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for TransformEngine {
    #[hdl_gen]
    fn update(&mut self) {
        self.transforming.tick.next = self.clock.tick.val();
        self.transforming.reset.next = self.clock.reset.val();
        self.transforming.enable.next = self.samples.advance.val();
        self.playing.tick.next = self.clock.tick.val();
        self.playing.reset.next = self.clock.reset.val();
        self.playing.enable.next = self.advance.val();
        clock!(self, clock, bin_writer, bin_buffer, samples);
        clock!(self, transforming, fft);
        clock!(self, playing, player);

        Beat::link(&mut self.beat, &mut self.bin_writer.beat);
        Payload::link(&mut self.payload, &mut self.bin_writer.payload);
        BinWrite::link(&mut self.bin_writer.write, &mut self.bin_buffer.write);
        self.bin_buffer.filling.next = self.filling.val();
        self.bin_buffer.step.next = self.fft.step.val();
        self.bin_buffer.takes_symbol.next = self.fft.takes_symbol.val();
        self.fft.symbol_waits.next = self.bin_buffer.symbol_waits.val();
        BinRead::link(&mut self.fft.read, &mut self.bin_buffer.read);

        self.samples.step.next = self.fft.step.val();
        self.samples.valid.next = self.fft.valid.val();
        self.samples.last.next = self.fft.last.val();
        self.samples.write_address.next = self.fft.instant.val();
        self.samples.playing.next = self.advance.val();
        self.samples.takes_frame.next = self.player.takes_frame.val();
        self.samples.ends_frame.next = self.player.ends_frame.val();
        self.samples.address.next = self.player.instant.val();
        SampleFlags::link(&mut self.player.flags, &mut self.flags);
        for rail in 0..2 {
            self.fft.bins[rail].next = self.bin_buffer.q[rail].val();
            self.samples.d[rail].next = self.fft.sums[rail].val() >> self.drop.val();
            self.player.sample[rail].next = self.samples.q[rail].val();
            self.total[rail].next = self.player.total[rail].val();
            self.tail[rail].next = self.player.tail[rail].val();
        }

        if self.tables.present.val() {
            clock!(self, clock, tables, edge_time, edges);
            Beat::link(&mut self.beat, &mut self.tables.beat);
            Payload::link(&mut self.payload, &mut self.tables.payload);
            self.tables.filling.next = self.filling.val();
            self.has_room.next = self.bin_buffer.has_room.val() & self.tables.has_room.val();
            self.tables.advance[0].next = self.edges.advance.val();
            self.edge_time.advance.next =
                self.edges.advance.val() & self.tables.flags[0].valid.val();
            self.edges.step.next = self.edges.advance.val();
            self.edges.valid.next = self.tables.flags[0].valid.val();
            self.edges.last.next = self.edge_time.last.val();
            self.edges.write_address.next = self.edge_time.value.val();
            self.edges.playing.next = self.advance.val();
            self.edges.takes_frame.next = self.player.takes_frame.val();
            self.edges.ends_frame.next = self.player.ends_frame.val();
            self.edges.address.next = self.player.instant.val();
            self.player.frame_waits.next =
                self.samples.frame_waits.val() & self.edges.frame_waits.val();
            for rail in 0..2 {
                self.edges.d[rail].next = self.tables.total[0][rail].val() >> self.edge_drop.val();
                self.player.edge_sample[rail].next = self.edges.q[rail].val();
            }
        } else {
            self.has_room.next = self.bin_buffer.has_room.val();
            self.player.frame_waits.next = self.samples.frame_waits.val();
            for rail in 0..2 {
                self.player.edge_sample[rail].next = 0;
            }
        }
    }
}

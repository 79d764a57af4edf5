//! Signals whose width is chosen at run time. An assignment shows at once, as in Verilog.

use rust_hdl_core::ast::{VerilogLink, VerilogLinkDetails};
use rust_hdl_core::prelude::{
    Atom, AtomKind, PinConstraint, Probe, TypeDescriptor, TypeKind, VCDValue, VerilogLiteral,
};

use super::{Block, Logic, LogicInterface, LogicJoin, LogicLink, ast, block, logic, probe};

/// The width and signedness of a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WordFormat {
    pub bits: u32,
    pub signed: bool,
}

/// The format of a [`Flag`].
pub const BIT: WordFormat = unsigned(1);

/// Verilog has no empty vector, so a width of 0 becomes 1. Rust takes the top one of 64 bits for a
/// sign, so only copy a word of that width, or use its [`BitField`](super::BitField)s.
pub const fn unsigned(bits: u32) -> WordFormat {
    assert!(bits <= 64);
    WordFormat {
        bits: if bits == 0 { 1 } else { bits },
        signed: false,
    }
}

pub const fn signed(bits: u32) -> WordFormat {
    assert!(bits < 64);
    WordFormat {
        signed: true,
        ..unsigned(bits)
    }
}

impl WordFormat {
    /// The bits of `value` that this format keeps.
    pub(super) fn truncate(self, value: i64) -> i64 {
        value & (u64::MAX >> (64 - self.bits)) as i64
    }

    /// This format's bits, and its sign bit if it has one.
    fn masks<T: Value>(self) -> [T; 2] {
        [self.truncate(-1), i64::from(self.signed) << (self.bits - 1)].map(T::from_word)
    }

    /// The range of a Verilog declaration.
    pub(super) fn range(self) -> String {
        format!("[{}:0]", self.bits - 1)
    }
}

/// What a signal carries: `bool` or `i64`.
pub trait Value: Copy + Default + PartialEq + Into<i64> + 'static {
    fn from_word(word: i64) -> Self;

    fn wrap(self, format: WordFormat) -> Self {
        let [mask, sign] = format.masks();
        self.within(mask, sign)
    }

    /// [`wrap`](Self::wrap), for a format that is given as a mask of its bits and one of its sign.
    #[inline]
    fn within(self, mask: Self, sign: Self) -> Self {
        Self::from_word(((self.into() & mask.into()) ^ sign.into()) - sign.into())
    }
}

impl Value for bool {
    fn from_word(word: i64) -> Self {
        word & 1 == 1
    }

    #[inline]
    fn within(self, _: Self, _: Self) -> Self {
        self
    }
}

impl Value for i64 {
    #[inline]
    fn from_word(word: i64) -> Self {
        word
    }
}

/// `wire.val().get_bit(n)`, under the name that `#[hdl_gen]` translates.
pub trait BitAccess {
    fn get_bit(self, index: i64) -> bool;
}

impl BitAccess for i64 {
    #[inline]
    fn get_bit(self, index: i64) -> bool {
        self >> index & 1 == 1
    }
}

/// `flag.val().to_bits()`: a flag as an unsigned number.
pub trait ToBits {
    fn to_bits(self) -> i64;
}

impl ToBits for bool {
    #[inline]
    fn to_bits(self) -> i64 {
        self.into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
    Local,
    /// A port that this instance does without. It is not exported.
    Absent,
}

#[derive(Clone, Debug)]
pub struct Signal<T> {
    pub next: T,
    seen: T,
    changed: bool,
    /// Used in a block's tick alone.
    block_is_unsettled: bool,
    direction: Direction,
    format: WordFormat,
    /// The format's masks, kept because wrapping is most of a simulation.
    mask: T,
    sign: T,
}

pub type Wire = Signal<i64>;
pub type Flag = Signal<bool>;

impl<T: Value> Signal<T> {
    pub fn new(direction: Direction, format: WordFormat) -> Self {
        let [mask, sign] = format.masks();
        Self {
            next: T::default(),
            seen: T::default(),
            changed: false,
            block_is_unsettled: true,
            direction,
            format,
            mask,
            sign,
        }
    }

    #[inline]
    pub fn val(&self) -> T {
        self.next.within(self.mask, self.sign)
    }

    pub fn format(&self) -> WordFormat {
        self.format
    }

    pub(super) fn is_present(&self) -> bool {
        self.direction != Direction::Absent
    }
}

impl Wire {
    pub fn input(format: WordFormat) -> Self {
        Self::new(Direction::In, format)
    }

    pub fn output(format: WordFormat) -> Self {
        Self::new(Direction::Out, format)
    }

    pub fn local(format: WordFormat) -> Self {
        Self::new(Direction::Local, format)
    }
}

impl Flag {
    pub fn input() -> Self {
        Self::new(Direction::In, BIT)
    }

    pub fn output() -> Self {
        Self::new(Direction::Out, BIT)
    }

    pub fn local() -> Self {
        Self::new(Direction::Local, BIT)
    }

    /// An optional input that is left out, and reads as `level`.
    pub fn absent(level: bool) -> Self {
        Self {
            next: level,
            seen: level,
            ..Self::new(Direction::Absent, BIT)
        }
    }

    /// Whether this pass of the simulator is the first to see the flag high.
    #[inline]
    pub fn rose(&self) -> bool {
        self.next && !self.seen
    }
}

impl<T: Value> Atom for Signal<T> {
    fn bits(&self) -> usize {
        self.format.bits as usize
    }

    fn connected(&self) -> bool {
        true
    }

    fn changed(&self) -> bool {
        self.changed
    }

    fn kind(&self) -> AtomKind {
        match self.direction {
            Direction::In => AtomKind::InputParameter,
            Direction::Out => AtomKind::OutputParameter,
            Direction::Local | Direction::Absent => AtomKind::LocalSignal,
        }
    }

    fn descriptor(&self) -> TypeDescriptor {
        let kind = if self.format.signed {
            TypeKind::Signed
        } else {
            TypeKind::Bits
        };
        TypeDescriptor {
            name: String::new(),
            kind: kind(self.bits()),
        }
    }

    fn vcd(&self) -> VCDValue {
        let word: i64 = self.val().into();
        let level = |bit: u32| match VCDValue::from(word.get_bit(bit.into())) {
            VCDValue::Single(level) => Some(level),
            _ => None,
        };
        VCDValue::Vector((0..self.format.bits).rev().filter_map(level).collect())
    }

    fn id(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    fn verilog(&self) -> VerilogLiteral {
        (self.val().into() as u64).into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        Vec::new()
    }
}

impl<T: Value> Logic for Signal<T> {
    fn update(&mut self) {}
}

impl<T: Value> Block for Signal<T> {
    fn connect_all(&mut self) {}

    #[inline]
    fn update_all(&mut self) {
        self.changed = self.next != self.seen;
        self.seen = self.next;
    }

    #[inline]
    fn has_changed(&self) -> bool {
        self.changed
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        if self.is_present() {
            probe.visit_atom(name, self);
        }
    }
}

/// `Bundle::link(&mut source, &mut target)` copies every signal of a bundle.
impl<T: Value> LogicLink for Signal<T> {
    #[inline]
    fn link(&mut self, target: &mut Self) {
        target.next = self.val();
    }

    fn link_hdl(field: &str, source: &str, target: &str) -> Vec<VerilogLink> {
        let details = VerilogLinkDetails {
            my_name: field.into(),
            owner_name: source.into(),
            other_name: target.into(),
        };
        vec![VerilogLink::Forward(details)]
    }

    fn link_connect_source(&mut self) {}

    fn link_connect_dest(&mut self) {}
}

impl<T: Value> LogicJoin for Signal<T> {}

/// What every clocked block takes, in a field named `clock`.
#[derive(Clone, Debug, LogicInterface)]
pub struct Clocking {
    pub tick: Flag,
    /// Synchronous and active high. It reaches control registers only, whatever `enable` is.
    pub reset: Flag,
    /// Low holds every register still.
    pub enable: Flag,
}

impl Clocking {
    pub fn input() -> Self {
        Self::new(Direction::In)
    }

    pub fn local() -> Self {
        Self::new(Direction::Local)
    }

    /// Whether the [`ClockedBlock`](super::ClockedBlock) that this is the clock of has work left.
    #[doc(hidden)]
    #[inline]
    pub fn is_unsettled(&self) -> bool {
        self.tick.block_is_unsettled
    }

    /// The tick's own note of a change stands for that whole block.
    #[doc(hidden)]
    #[inline]
    pub fn note(&mut self, is_unsettled: bool, has_changed: bool) {
        (self.tick.block_is_unsettled, self.tick.changed) = (is_unsettled, has_changed);
    }

    fn new(direction: Direction) -> Self {
        let flag = || Flag::new(direction, BIT);
        Self {
            tick: flag(),
            reset: flag(),
            enable: flag(),
        }
    }
}

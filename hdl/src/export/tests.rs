use super::*;
use crate::kit::*;

/// A block with these signals and the `update` that is given.
macro_rules! block {
    ($name:ident, $($update:tt)*) => {
        /// Passes `a` on, × 1. This sentence is left out.
        #[derive(LogicBlock)]
        struct $name {
            pub clock: Clocking,
            pub flag: Flag,
            pub a: Wire,
            pub s: Wire,
            pub y: Wire,
            spare: Wire,
            held: Register<i64>,
        }

        impl Default for $name {
            fn default() -> Self {
                Self {
                    clock: Clocking::input(),
                    flag: Flag::input(),
                    a: Wire::input(unsigned(4)),
                    s: Wire::input(signed(4)),
                    y: Wire::output(signed(8)),
                    spare: Wire::local(unsigned(4)),
                    held: Register::control(unsigned(4)),
                }
            }
        }

        impl Logic for $name {
            $($update)*
        }
    };
}

/// Tests that each `update` is refused first for this signal and this mistake.
macro_rules! refused {
    ($($test:ident: $signal:literal is $mistake:ident in { $($update:tt)* })*) => {$(
        #[test]
        fn $test() {
            block!(Planted, $($update)*);
            let error = try_export("top", &Planted::default()).unwrap_err();
            assert_eq!((&*error.signal, error.mistake), ($signal, Mistake::$mistake));
            assert_eq!(error.block, "Planted");
        }
    )*};
}

refused! {
    an_output_left_open: "y" is Undriven in {
        #[hdl_gen] fn update(&mut self) {
            self.spare.next = 0;
        }
    }
    a_wire_read_but_not_driven: "spare" is Undriven in {
        #[hdl_gen] fn update(&mut self) {
            self.y.next = self.spare.val();
        }
    }
    two_assignments: "y" is DrivenTwice in {
        #[hdl_gen] fn update(&mut self) {
            self.y.next = self.a.val();
            self.y.next = self.s.val();
        }
    }
    an_assignment_after_an_if: "y" is DrivenTwice in {
        #[hdl_gen] fn update(&mut self) {
            if self.flag.val() {
                self.y.next = 1;
            }
            self.y.next = 2;
        }
    }
    an_assigned_input: "a" is DrivenTwice in {
        #[hdl_gen] fn update(&mut self) {
            self.a.next = 1;
        }
    }
    an_assigned_output_of_a_child: "held.q" is DrivenTwice in {
        #[hdl_gen] fn update(&mut self) {
            self.held.q.next = 1;
        }
    }
    a_change_after_a_read: "spare" is DrivenTwice in {
        #[hdl_gen] fn update(&mut self) {
            self.spare.next = 1;
            self.y.next = self.spare.val();
            if self.flag.val() {
                self.spare.next = 2;
            }
        }
    }
    an_if_without_an_else: "y" is Latch in {
        #[hdl_gen] fn update(&mut self) {
            if self.flag.val() {
                self.y.next = 1;
            } else if self.a.val() == 2 {
                self.y.next = 2;
            }
        }
    }
    a_value_that_holds_itself: "y" is Latch in {
        #[hdl_gen] fn update(&mut self) {
            if self.flag.val() {
                self.y.next = 1;
            } else {
                self.y.next = self.y.val() + 1;
            }
        }
    }
    a_signed_and_an_unsigned_wire: "y" is MixedSignedness in {
        #[hdl_gen] fn update(&mut self) {
            self.y.next = self.s.val() + (self.a.val() << 1);
        }
    }
    a_flag_added_to_a_signed_wire: "y" is MixedSignedness in {
        #[hdl_gen] fn update(&mut self) {
            self.y.next = self.s.val() + self.flag.val().to_bits();
        }
    }
    a_test_against_a_negative: "y" is MixedSignedness in {
        #[hdl_gen] fn update(&mut self) {
            self.y.next = 0;
            if self.a.val() > -1 {
                self.y.next = 1;
            }
        }
    }
    a_shifted_product: "y" is UnsizedResult in {
        #[hdl_gen] fn update(&mut self) {
            self.y.next = (self.a.val() * self.a.val()) >> 2;
        }
    }
    a_port_that_is_left_out: "held.load" is Absent in {
        #[hdl_gen] fn update(&mut self) {
            self.held.load.next = self.flag.val();
        }
    }
}

block!(
    Unclocked,
    #[hdl_gen]
    fn update(&mut self) {
        self.held.d.next = self.a.val();
        self.y.next = self.held.q.val();
    }
);

block!(
    Sound,
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, held);
        self.held.d.next = self.held.q.val() + self.a.val();
        self.y.next = self.s.val() >> self.a.val();
        if self.held.q.val() & 3 == 1 {
            self.y.next = self.y.val() - 1;
        }
    }
);

/// Holds two of a kind.
#[derive(LogicBlock)]
struct Pair<B: Block> {
    halves: [B; 2],
}

impl<B: Block> Logic for Pair<B> {
    fn update(&mut self) {}

    fn hdl(&self) -> ast::Verilog {
        ast::Verilog::Custom(String::new())
    }
}

fn pair<B: Block + Default>() -> Pair<B> {
    let halves = rails(B::default);
    Pair { halves }
}

#[test]
#[should_panic(expected = "block Unclocked at top.halves[0], `held.clock.tick` is never assigned")]
fn the_error_says_where_the_block_is() {
    export("top", &pair::<Unclocked>());
}

#[test]
fn a_module_reads_like_its_block() {
    let expected = "
// Passes a on, x 1.
module top (
    input wire clock$tick,
    input wire clock$reset,
    input wire clock$enable,
    input wire flag,
    input wire [3:0] a,
    input wire signed [3:0] s,
    output reg signed [7:0] y
);

    reg [3:0] held;

    always @(*) begin
        y = s >>> a;
        if ((held & 3) == 1) begin
            y = y - 1;
        end
    end

    initial held = 0;
    always @(posedge clock$tick)
        if (clock$reset) held <= 0;
        else if (clock$enable) held <= held + a;
endmodule
";
    let verilog = export("top", &Sound::default());
    assert!(verilog.contains(expected), "{verilog}");
}

#[test]
fn equal_blocks_share_a_module() {
    let verilog = export("top", &pair::<Sound>());
    let modules = verilog.lines().filter(|line| line.starts_with("module "));
    assert!(modules.eq(["module top (", "module top$sound ("]));
    assert_eq!(verilog.matches("top$sound halves$").count(), 2);
}

#[test]
fn a_trace_has_the_signals_and_no_captions() {
    let (design, mut file) = (Sound::default(), Vec::new());
    Trace::new(&mut file, &design).record(1, &design).unwrap();
    let file = String::from_utf8(file).unwrap();
    assert!(file.contains(" spare ") && !file.contains("Passes"));
}

/// Gives the top bits of a word three times.
#[derive(LogicBlock)]
struct Wide {
    pub word: Wire,
    pub y: Wire,
    pub lanes: WidePort<i64>,
    top: BitField,
}

impl Logic for Wide {
    #[hdl_gen]
    fn update(&mut self) {
        for lane in 0..self.lanes.len() {
            self.lanes[lane].next = self.word.val() >> self.top;
        }
        self.y.next = self.lanes[0].val();
    }
}

#[test]
fn the_top_joins_a_wide_port_and_takes_a_word_of_64_bits() {
    let mut design = Wide {
        word: Wire::input(unsigned(64)),
        y: Wire::output(unsigned(32)),
        lanes: WidePort::output("y", unsigned(32), 3),
        top: BitField::default().then(60).then(4),
    };
    design.word.next = 0xb << 60;
    settle(&mut design);
    assert_eq!((design.y.val(), design.lanes[2].val()), (0xb, 0xb));
    let verilog = export("top", &design);
    for part in [
        "(\n    input wire [63:0] word,\n    output wire [95:0] y\n);",
        "assign lanes$1 = ((word >>> 60) & 15);",
        "assign y = {lanes$2, lanes$1, lanes$0};",
    ] {
        assert!(verilog.contains(part), "{verilog}");
    }
    assert_eq!(verilog.matches("assign y ").count(), 1);
}

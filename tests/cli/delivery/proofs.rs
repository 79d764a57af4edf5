//! SymbiYosys on the exported Verilog of small cores. The properties are in `tests/proofs/`.
//!
//! No proof is bounded, and each is also run on a core with a planted fault.

use lutwave::flow::{Device, Flow, Toolchain};
use lutwave::hdl::plan::TailTiming;

use super::{SMALL, generate, plan, tool};
use crate::support::{Folder, repository, spec};

/// A queue for its output, which this slow rate keeps short.
const QUEUED: &str = "name = 'queued'\n[waveform]\nkind = 'w-ofdm'\nfft_size = 16\n\
    subcarriers = 1\nwindow = 1\nmodulation = 'bpsk'\n\
    [core]\nclocks_per_sample = 96\n";

/// Banks of RAM for its symbols.
const BANKED: &str = "name = 'banked'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 16\n\
    subcarriers = 1\nmodulation = 'bpsk'\n[core]\nmax_subbands = 2\nclocks_per_sample = 2\n";

/// Symbols of two lengths.
const CYCLING: &str = "name = 'cycling'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 16\n\
    subcarriers = 2\ncyclic_prefix = [1, 0]\nmodulation = 'bpsk'\n";

const ONE_TONE: &str = "kind = 'cp-ofdm'\nfft_size = 16\nsubcarriers = 1\nmodulation = 'bpsk'";

/// Yosys commands that tie one input of a block high, inside the named module.
fn stuck_high(module: &str, block: &str, port: &str) -> String {
    format!("cd {module}; connect -port {block} {port} 1'b1; cd")
}

/// Yosys commands that tie a register of the named module high.
fn set_for_good(module: &str, register: &str) -> String {
    format!("cd {module}; connect -nomap -set {register} 1'b1; cd")
}

/// Runs SymbiYosys on one property of a core, after the Yosys commands in `fault`.
fn symbiyosys(folder: &Folder, task: &str, spec: &str, property: &str, fault: &str) -> String {
    let (name, defines) = (generate(folder, spec), defines(spec));
    folder.write("properties.sv", include_str!("../../proofs/properties.sv"));
    let job = format!(
        "{task}\n[script]\nread_verilog {name}.v\nproc\n{fault}\n\
         read_verilog -formal -sv -DCORE={name} -D{property} {defines} properties.sv\n\
         hierarchy -top properties\nproc\nflatten\nprep -top properties\ncheck -assert\n\
         # Any product at all, which only widens what is proved.\ncutpoint t:$mul\nopt_clean\n\
         [files]\n{name}.v\nproperties.sv\n"
    );
    folder.write("job.sby", job);
    let tools = Toolchain::install().unwrap().folder().unwrap();
    let [sby, yosys] = ["sby", "yosys"].map(|tool| format!("{}/yowasp-{tool}", tools.display()));
    let abc = repository("tests/proofs/abc");
    tool(folder, &[&sby, "--yosys", &yosys, "--abc", &abc, "job.sby"]).unwrap_or_else(|log| log)
}

fn verdict(log: &str, proved: &str, refuted: &str) -> bool {
    assert!(
        log.contains(proved) != log.contains(refuted),
        "there is no verdict in:\n{log}"
    );
    log.contains(proved)
}

/// By induction, with an invariant that ABC's PDR engine finds.
fn holds(spec: &str, property: &str, fault: &str) -> bool {
    let task = "[options]\nmode prove\naigsmt none\ntimeout 600\n[engines]\nabc pdr";
    let log = symbiyosys(&Folder::new(), task, spec, property, fault);
    verdict(&log, "DONE (PASS", "DONE (FAIL")
}

/// By visiting every reachable state of SymbiYosys's model. PDR does not find an invariant
/// that ties a count at the output to one at the far end of the pipeline.
fn holds_in_every_state(spec: &str, property: &str, fault: &str) -> bool {
    let folder = Folder::new();
    let log = symbiyosys(
        &folder,
        "[options]\nmode prep\nmake_model aig_fold",
        spec,
        property,
        fault,
    );
    let search = "read job/model/design_aiger_fold.aig; scleanup; scorr; dc2; orpos; reach -B 2000000 -T 600";
    let log = log + &tool(&folder, &["berkeley-abc", "-c", search]).unwrap();
    verdict(&log, "proved unreachable after", "was asserted in frame")
}

fn defines(spec: &str) -> String {
    let plan = plan(spec);
    let (facts, schedule) = (plan.facts(), plan.schedule());
    let lengths = facts.symbol_lengths.iter().rev();
    let lengths: String = lengths.map(|length| format!("{length:02x}")).collect();
    let prefixes = facts.symbol_lengths.len();
    let beats = plan.spec().core().max_subbands * plan.spec().waveform().subcarriers;
    let patience = facts.latency + beats + facts.tail_length * schedule.period();
    let queue = schedule.queue_depth(plan.spec());
    format!(
        "-DPREFIXES={prefixes} -DLENGTHS={}'h{lengths} -DPATIENCE={patience} -DCAPACITY={} {} \
         -DUSER_BITS={} -DLANES={}",
        8 * prefixes,
        schedule.buffer_capacity(),
        queue.map_or(String::new(), |depth| format!("-DQUEUE_DEPTH={depth}")),
        plan.spec().user_bits(),
        plan.spec().samples_per_clock(),
    )
}

#[test]
fn an_offer_stands_until_it_is_taken() {
    assert!(holds(SMALL, "HANDSHAKE", ""));
    assert!(holds(QUEUED, "HANDSHAKE", ""));
    let deaf_to_stalls = stuck_high("tiny$output_stage", "skid_buffer", "source$ready");
    assert!(!holds(SMALL, "HANDSHAKE", &deaf_to_stalls));
}

#[test]
fn formats_and_lanes_keep_the_handshake_and_their_buffers() {
    for core in [
        "phase_steps = 4\n[[format]]\n[[format]]\nsubcarriers = 2\ncyclic_prefix = 1",
        "samples_per_clock = 2",
    ] {
        assert!(
            holds(&spec(ONE_TONE, core), "HANDSHAKE -DBUFFERS", ""),
            "{core}"
        );
    }
}

/// PDR finds no invariant for this engine's buffers in minutes, so only simulation covers them.
#[test]
fn the_transform_engine_keeps_the_handshake() {
    assert!(holds(
        &spec(ONE_TONE, "engine = 'transform'"),
        "HANDSHAKE",
        ""
    ));
}

#[test]
fn each_symbol_comes_out_once_and_at_its_length() {
    assert!(holds_in_every_state(CYCLING, "SAMPLES", ""));
    let runs_on_in_a_stall = stuck_high("cycling$output_stage", "quantiser", "clock$enable");
    assert!(!holds_in_every_state(
        CYCLING,
        "SAMPLES",
        &runs_on_in_a_stall
    ));
}

#[test]
fn no_buffer_overflows() {
    assert_eq!(plan(QUEUED).schedule().tail, TailTiming::After);
    assert!(!plan(BANKED).schedule().buffer_in_registers);
    for spec in [SMALL, BANKED, QUEUED] {
        assert!(holds(spec, "BUFFERS", ""), "{spec}");
    }
    let always_ready = set_for_good("tiny$framer", "ready");
    assert!(!holds(SMALL, "BUFFERS", &always_ready));
    let never_full = set_for_good("queued$fifo", "has_room");
    // At the core's own rate the overflow is some 70 clocks away, which PDR is slow to reach.
    let flooded = stuck_high("queued$output_stage", "queue", "sink$valid");
    assert!(!holds(
        QUEUED,
        "BUFFERS",
        &format!("{never_full}; {flooded}")
    ));
}

/// By induction over one step, since the properties come with an invariant. The first steps from
/// power-up are searched too, which is the induction's base and finds a planted fault.
fn crossing_holds(fault: &str) -> bool {
    let folder = Folder::new();
    folder.write("spec.toml", SMALL);
    folder.succeed(&["generate", "spec.toml", "--bytes", "-o", "."]);
    folder.write("crossing.sv", include_str!("../../proofs/crossing.sv"));
    folder.write("edges.v", include_str!("../../proofs/edges.v"));
    // The core is cut out, so it may do anything. A probed register loses its power-up zero.
    let script = format!(
        "read_verilog tiny_bytes.v; proc; cutpoint tiny_bytes/socket; {fault}; \
         read_verilog -formal -sv -DCORE=tiny_bytes crossing.sv; hierarchy -top properties; proc; \
         flatten; chformal -lower; opt_clean; techmap -map edges.v t:$dff; opt_clean; check -assert; \
         setundef -zero -init; techmap; aigmap; opt_clean; write_aiger -zinit crossing.aig"
    );
    let tools = Toolchain::install().unwrap();
    let flow = Flow::new(&tools, Device::UP5K, folder.root());
    flow.yosys(&script).unwrap();
    let search = "read crossing.aig; orpos; scleanup; dc2; dc2; bmc3 -F 10; ind -F 2";
    let log = tool(&folder, &["berkeley-abc", "-c", search]).unwrap();
    verdict(&log, "Networks are equivalent", "was asserted in frame")
}

#[test]
fn the_wrappers_crossing_neither_overflows_nor_underflows() {
    assert!(crossing_holds(""));
    let out_of_turn = "cd tiny_bytes; connect -port queue write_clock$reset m_aresetn; cd";
    assert!(!crossing_holds(out_of_turn));
    let pushy = stuck_high("tiny_bytes$crossing_queue", "reader", "advance");
    assert!(!crossing_holds(&pushy));
}
